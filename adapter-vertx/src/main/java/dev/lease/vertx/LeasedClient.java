package dev.lease.vertx;

import dev.lease.Lease;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Future;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.RequestOptions;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The client under a {@code WebClient}: the user's own, except that each request that it makes is under a lease. */
final class LeasedClient implements InvocationHandler {
    /** {@code WebClient} casts its client, so the proxy has whichever interfaces the client has. */
    private static final ClassValue<Class<?>[]> INTERFACES = new ClassValue<>() {
        @Override
        protected Class<?>[] computeValue(Class<?> type) {
            Set<Class<?>> interfaces = new LinkedHashSet<>();
            for (Class<?> level = type; level != null; level = level.getSuperclass()) {
                interfaces.addAll(List.of(level.getInterfaces()));
            }
            interfaces.removeIf(other -> !HttpClient.class.isAssignableFrom(other));
            return interfaces.toArray(Class<?>[]::new);
        }
    };

    private final Lease lease;
    private final DeadlinePolicy policy;
    private final HttpClient client;

    private LeasedClient(Lease lease, DeadlinePolicy policy, HttpClient client) {
        this.lease = lease;
        this.policy = policy;
        this.client = client;
    }

    static HttpClient of(Lease lease, DeadlinePolicy policy, HttpClient client) {
        return (HttpClient) Proxy.newProxyInstance(
                client.getClass().getClassLoader(),
                INTERFACES.get(client.getClass()),
                new LeasedClient(lease, policy, client));
    }

    @Override
    public @Nullable Object invoke(Object proxy, Method method, @Nullable Object @Nullable [] given) throws Throwable {
        @Nullable Object[] arguments = given == null ? Proxies.NO_ARGUMENTS : given;
        if (method.getName().equals("request") && arguments.length == 1 && arguments[0] instanceof RequestOptions to) {
            return request(to);
        }
        if (method.getName().equals("close") && arguments.length == 0) {
            return Future.succeededFuture();
        }
        return Proxies.forward(proxy, client, method, arguments);
    }

    /** An exchange that loses to the lease needs no discarding: it is under the lease too. */
    private Future<HttpClientRequest> request(RequestOptions options) {
        return FutureRun.<HttpClientRequest>observing(lease, late -> {})
                .start(unused -> ClientExchange.open(lease, policy, client, options)
                        .map(exchange -> exchange.forWebClient().view()));
    }
}
