package dev.lease.reactor;

import static dev.lease.reactor.ReactorLeases.await;
import static dev.lease.reactor.ReactorLeases.bind;
import static dev.lease.reactor.ReactorLeases.deferFlux;
import static dev.lease.reactor.ReactorLeases.deferMono;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.tck.LeaseExtension;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

@ExtendWith({LeaseExtension.class, GlobalHooks.class})
class SharedWorkTest {
    private static final List<UnaryOperator<Flux<Integer>>> SHARINGS = List.of(
            flux -> flux.cache(1),
            flux -> flux.replay(1).autoConnect(),
            flux -> flux.publish().autoConnect());

    enum Caller {
        BIND,
        DEFER,
        AWAIT,
        AWAIT_WITH_A_HOOK;

        int take(Lease lease, Mono<Integer> rate, byte[] upload) throws InterruptedException {
            return switch (this) {
                case BIND ->
                    bind(lease, rate).map(value -> value * upload.length).block();
                case DEFER ->
                    deferMono(lease, own -> rate.map(value -> value * upload.length))
                            .block();
                case AWAIT -> await(lease, rate.map(value -> value * upload.length));
                case AWAIT_WITH_A_HOOK -> await(lease, rate, late -> upload[0]++) * upload.length;
            };
        }
    }

    @ParameterizedTest
    @EnumSource
    void sharedWorkKeepsNothingOfACallerThatHasFinished(Caller caller, Lease root) throws InterruptedException {
        for (UnaryOperator<Flux<Integer>> sharing : SHARINGS) {
            Sinks.Many<Integer> updates = Sinks.many().replay().latestOrDefault(7);
            Flux<Integer> rates = sharing.apply(bind(root, updates.asFlux().filter(rate -> rate > 0)));
            WeakReference<byte[]> upload = serve(caller, root, rates);
            for (int i = 0; i < 20 && upload.get() != null; i++) {
                System.gc();
            }
            assertTrue(upload.refersTo(null));
            assertEquals(1, updates.currentSubscriberCount());
            var next = rates.last().toFuture();
            updates.tryEmitNext(8);
            updates.tryEmitComplete();
            assertEquals(8, next.getNow(0));
        }
    }

    private static WeakReference<byte[]> serve(Caller caller, Lease root, Flux<Integer> rates)
            throws InterruptedException {
        byte[] upload = new byte[2];
        assertEquals(14, caller.take(root.withCancel(), rates.next(), upload));
        return new WeakReference<>(upload);
    }

    @Test
    void aBindingAddsNothingButTheLeaseToTheContext(Lease lease) {
        Mono<Map.Entry<Object, Object>> only = Mono.deferContextual(
                context -> Flux.fromStream(context.stream()).single());
        assertEquals(Map.entry(Lease.class, lease), bind(lease, only).block());
    }

    @Test
    void aSuccessfulAwaitLeavesSharedWorkRunning(Lease lease) throws InterruptedException {
        Sinks.Many<String> updates = Sinks.many().replay().latestOrDefault("first");
        Flux<String> shared = deferFlux(own -> updates.asFlux()).cache(1);
        assertEquals("first", await(lease, shared.next()));
        updates.tryEmitNext("second");
        assertEquals("second", await(lease, shared.next()));
        updates.tryEmitComplete();
    }
}
