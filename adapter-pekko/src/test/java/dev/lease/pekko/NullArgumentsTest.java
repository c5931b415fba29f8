package dev.lease.pekko;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.Lease;
import dev.lease.tck.LeaseExtension;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Parameter;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.stream.javadsl.Flow;
import org.apache.pekko.stream.javadsl.Source;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class NullArgumentsTest {
    @AutoClose
    static final TestSystem system = new TestSystem();

    @Test
    void everyNullArgumentIsNamedAndNothingIsStarted(Lease lease) throws Exception {
        List<String> faults = Jobs.call(system.spawn(Jobs.runner()), context -> {
            List<Object> samples = List.of(
                    lease,
                    Duration.ofSeconds(1),
                    "name",
                    String.class,
                    system,
                    system.classicSystem(),
                    context,
                    context.getSelf(),
                    Adapter.toClassic(context.getSelf()),
                    Behaviors.empty(),
                    Source.empty(),
                    Flow.create());
            List<String> found = new ArrayList<>();
            for (Class<?> api : List.of(
                    PekkoLeases.class,
                    ClassicLeases.class,
                    LeaseBehaviors.class,
                    LeaseStreams.class,
                    EventSourcedLeases.class,
                    DurableStateLeases.class,
                    RemoteLease.class)) {
                Arrays.stream(api.getMethods())
                        .filter(method -> Modifier.isStatic(method.getModifiers()))
                        .forEach(method -> check(method, samples, found));
            }
            return found;
        });

        assertEquals(List.of(), faults);
    }

    private static void check(Method method, List<Object> samples, List<String> faults) {
        Parameter[] parameters = method.getParameters();
        for (int i = 0; i < parameters.length; i++) {
            Object[] arguments = Arrays.stream(parameters)
                    .map(parameter -> sample(parameter.getType(), samples))
                    .toArray();
            arguments[i] = null;
            try {
                faults.add(method + " took a null " + parameters[i].getName() + ": " + method.invoke(null, arguments));
            } catch (ReflectiveOperationException thrown) {
                if (!(thrown.getCause() instanceof NullPointerException named
                        && parameters[i].getName().equals(named.getMessage()))) {
                    faults.add(method + " with a null " + parameters[i].getName() + ": " + thrown.getCause());
                }
            }
        }
    }

    /** Whatever has no sample is a function, which must not be called. */
    private static Object sample(Class<?> type, List<Object> samples) {
        return samples.stream()
                .filter(type::isInstance)
                .findFirst()
                .orElseGet(() -> Proxy.newProxyInstance(
                        NullArgumentsTest.class.getClassLoader(), new Class<?>[] {type}, (proxy, method, arguments) -> {
                            throw new AssertionError(type + " was called");
                        }));
    }
}
