package dev.lease.jdk;

import static java.util.Map.entry;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.tck.LeaseExtension;
import dev.lease.wire.DeadlinePolicy;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(LeaseExtension.class)
class NullArgumentsTest {
    private StallingServer server;

    @BeforeEach
    void start() throws IOException {
        server = new StallingServer();
    }

    @AfterEach
    void stop() throws IOException {
        server.close();
    }

    /** Any use of an interface argument would be work started before the arguments were checked. */
    @ParameterizedTest
    @ValueSource(
            classes = {
                LeaseFutures.class,
                LeaseFlows.class,
                LeaseBlocking.class,
                LeaseLoops.class,
                LeaseExecutors.class,
                LeaseHttpClient.class,
                ShutdownLease.class,
                RetryPolicy.class
            })
    void aNullIsRefusedByNameBeforeAnythingStarts(Class<?> type, Lease lease) {
        HttpClient client = HttpClient.newHttpClient();
        Map<Class<?>, Object> samples = Map.ofEntries(
                entry(Lease.class, lease),
                entry(Duration.class, Duration.ofSeconds(1)),
                entry(CompletableFuture.class, new CompletableFuture<>()),
                entry(RetryPolicy.class, RetryPolicy.attempts(1)),
                entry(DeadlinePolicy.class, DeadlinePolicy.standard()),
                entry(HttpClient.class, client),
                entry(LeaseHttpClient.class, LeaseHttpClient.of(client)),
                entry(
                        HttpRequest.class,
                        HttpRequest.newBuilder(server.uri("http", "/")).build()),
                entry(Throwable.class, new IOException()),
                entry(int.class, 1),
                entry(long.class, 1L));
        int checked = 0;
        for (Method method : type.getDeclaredMethods()) {
            Class<?>[] parameters = method.getParameterTypes();
            Set<String> names = new HashSet<>();
            for (int i = 0; i < parameters.length && Modifier.isPublic(method.getModifiers()); i++) {
                if (!parameters[i].isPrimitive()) {
                    Object[] arguments = Stream.of(parameters)
                            .map(each -> samples.containsKey(each) ? samples.get(each) : unusable(each))
                            .toArray();
                    arguments[i] = null;
                    String where = method + ", argument " + i;
                    Throwable thrown = assertThrows(
                                    InvocationTargetException.class,
                                    () -> method.invoke(samples.get(type), arguments),
                                    where)
                            .getCause();
                    String name = String.valueOf(assertInstanceOf(NullPointerException.class, thrown, where)
                            .getMessage());
                    assertTrue(name.matches("[a-z]+") && !name.equals("null") && names.add(name), where + ": " + name);
                    checked++;
                }
            }
        }
        assertTrue(checked > 0);
    }

    private static Object unusable(Class<?> type) {
        return Proxy.newProxyInstance(
                NullArgumentsTest.class.getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
                    throw new AssertionError("called " + method);
                });
    }
}
