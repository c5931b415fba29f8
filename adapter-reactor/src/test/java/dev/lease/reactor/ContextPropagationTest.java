package dev.lease.reactor;

import static dev.lease.reactor.ReactorLeases.await;
import static dev.lease.reactor.ReactorLeases.bind;
import static dev.lease.reactor.ReactorLeases.deferFlux;
import static dev.lease.reactor.ReactorLeases.deferMono;
import static dev.lease.reactor.Subscribers.itemsOf;
import static dev.lease.reactor.Subscribers.subscribe;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;

import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.tck.LeaseExtension;
import io.micrometer.context.ContextRegistry;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

@ExtendWith({LeaseExtension.class, GlobalHooks.class})
class ContextPropagationTest {
    private static final Key<String> USER = Key.named("user");

    private static String currentUser() {
        return Lease.current().value(USER).orElse("nobody");
    }

    private static Mono<String> currentUserOnAnotherThread() {
        return Mono.delay(Duration.ofMillis(1))
                .publishOn(Schedulers.boundedElastic())
                .map(tick -> currentUser());
    }

    @AfterEach
    void disableAutomaticPropagation() {
        Hooks.disableAutomaticContextPropagation();
        assertSame(Lease.background(), Lease.current());
    }

    @ParameterizedTest
    @EnumSource
    void withAutomaticPropagationTheLeaseIsCurrentInsideTheBindingOnly(Shape shape, Lease root) {
        Hooks.enableAutomaticContextPropagation();
        Mono<String> inside = Mono.fromSupplier(ContextPropagationTest::currentUser)
                .zipWith(currentUserOnAnotherThread(), (here, there) -> here + " " + there);
        Flux<String> all =
                Flux.from(shape.apply(root.withValue(USER, "ada"), inside)).map(seen -> seen + " " + currentUser());
        assertEquals(List.of("ada ada nobody"), itemsOf(subscribe(all)));
    }

    @Test
    void theChildIsCurrentWhileItsWorkIsBeingMade(Lease root) {
        Hooks.enableAutomaticContextPropagation();
        assertEquals(
                true,
                deferMono(root, child -> Mono.just(child == Lease.current())).block());
        assertEquals(
                true,
                deferFlux(root, child -> Flux.just(child == Lease.current())).blockLast());
    }

    @Test
    void theOuterLeaseIsCurrentAgainAfterAnInnerBinding(Lease root) {
        Hooks.enableAutomaticContextPropagation();
        Mono<String> inner = bind(root.withValue(USER, "inner"), currentUserOnAnotherThread());
        assertEquals(
                "inner outer",
                bind(root.withValue(USER, "outer"), inner.map(seen -> seen + " " + currentUser()))
                        .block());
    }

    @Test
    void withoutAutomaticPropagationOnlyHandleSeesIt(Lease root) {
        Mono<String> source =
                currentUserOnAnotherThread().handle((seen, sink) -> sink.next(seen + " " + currentUser()));
        assertEquals("nobody ada", bind(root.withValue(USER, "ada"), source).block());
    }

    @Test
    void contextCaptureMakesTheCurrentLeaseTheParent(Lease root) throws Exception {
        Mono<String> user = deferMono(lease -> Mono.justOrEmpty(lease.value(USER)));
        assertEquals("ada", root.withValue(USER, "ada").call(user.contextCapture()::block));
    }

    @Test
    void awaitCapturesOtherThreadLocalsButKeepsItsOwnLease(Lease root) throws Exception {
        Hooks.enableAutomaticContextPropagation();
        ThreadLocal<String> trace = ThreadLocal.withInitial(() -> "none");
        ContextRegistry registry = ContextRegistry.getInstance();
        registry.registerThreadLocalAccessor("trace", trace);
        try {
            trace.set("t1");
            Mono<String> source = currentUserOnAnotherThread().map(user -> user + " " + trace.get());
            assertEquals(
                    "given t1",
                    root.withValue(USER, "ambient").call(() -> await(root.withValue(USER, "given"), source)));
        } finally {
            registry.removeThreadLocalAccessor("trace");
        }
    }
}
