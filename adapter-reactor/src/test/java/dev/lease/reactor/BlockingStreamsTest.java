package dev.lease.reactor;

import static dev.lease.fixtures.Waits.PATIENCE;
import static dev.lease.reactor.ReactorLeases.bind;
import static dev.lease.reactor.ReactorLeases.blockingFlux;
import static dev.lease.reactor.ReactorLeases.iterate;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.jdk.LeaseFlows;
import dev.lease.spi.Suppressions;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.util.concurrent.Queues;

/** What is peculiar to Reactor in {@code iterate} and {@code blockingFlux}. The core tests the rest. */
@ExtendWith(LeaseExtension.class)
class BlockingStreamsTest {
    @RegisterExtension
    final GlobalHooks hooks = new GlobalHooks();

    @Test
    void itemsAndThenTheFailurePassFromBlockingCodeToBlockingCode(Lease lease) {
        var failure = new IOException("cursor");
        Flux<Integer> numbers = blockingFlux(lease, (own, sink) -> {
            for (int i = 0; i < 5000; i++) {
                sink.emit(i);
            }
            throw failure;
        });
        List<Integer> read = new ArrayList<>();
        try (var items = iterate(lease, numbers.publishOn(Schedulers.parallel()))) {
            assertSame(
                    failure,
                    assertThrows(CompletionException.class, () -> items.forEach(read::add))
                            .getCause());
        }
        assertEquals(Flux.range(0, 5000).collectList().block(), read);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theSourceSeesTheLeaseInItsContextAndWithPropagationAsCurrent(boolean automatic, Lease lease) {
        if (automatic) {
            Hooks.enableAutomaticContextPropagation();
        }
        Flux<List<Lease>> seen =
                Flux.deferContextual(context -> Flux.just(List.of(ReactorLeases.leaseOf(context), Lease.current())));
        try (var items = iterate(lease, seen)) {
            assertEquals(
                    List.of(lease, automatic ? lease : Lease.background()),
                    items.iterator().next());
        } finally {
            Hooks.disableAutomaticContextPropagation();
        }
        assertSame(Lease.background(), Lease.current());
    }

    @Test
    void aFuseableSourceIsReadOneBufferAheadAndCancelledOnLeaving(Lease lease) {
        var made = new AtomicInteger();
        var cancels = new AtomicInteger();
        Flux<Integer> endless = Flux.generate(sink -> sink.next(made.getAndIncrement()));
        try (var items = iterate(lease, endless.doOnCancel(cancels::incrementAndGet))) {
            assertEquals(0, items.iterator().next());
        }
        assertEquals(Queues.SMALL_BUFFER_SIZE, made.get());
        assertEquals(1, cancels.get());
    }

    @Test
    void takeStopsTheProducer(Lease lease) throws Exception {
        var stoppedBy = new CompletableFuture<Reason>();
        Flux<Integer> endless = blockingFlux(lease, (own, sink) -> {
            try {
                while (true) {
                    sink.emit(1);
                }
            } catch (LeaseEndedException ended) {
                stoppedBy.complete(ended.ending().reason());
                throw ended;
            }
        });
        assertEquals(3, endless.take(3).count().block(PATIENCE));
        assertEquals(Reason.CANCELLED, stoppedBy.get(30, SECONDS));
    }

    @Test
    void branchesUnderTheLoopsLeaseAreCancelledAndNoFallbackRuns(CancellableLease lease) {
        var fallbacks = new AtomicInteger();
        Flux<Integer> waiting = blockingFlux(lease, (own, sink) -> own.await());
        Flux<Integer> merged = Flux.merge(waiting, waiting, bind(lease, Flux.<Integer>never()))
                .onErrorResume(error -> Mono.just(fallbacks.incrementAndGet()));
        try (var items = iterate(lease, merged)) {
            lease.cancel();
            assertThrows(LeaseCancelledException.class, () -> items.iterator().hasNext());
        }
        assertEquals(0, fallbacks.get());
    }

    @Test
    void whatTheLoopWillNotGetGoesToTheDiscardHookAndOnErrorDropped(Lease lease) {
        var failure = new IOException("page 2");
        List<Integer> discarded = new ArrayList<>();
        try (var items = iterate(lease, Flux.just(1, 2).concatWith(Flux.error(failure)), 4, discarded::add)) {
            assertEquals(1, items.iterator().next());
        }
        assertEquals(List.of(2), discarded);
        assertSame(failure, hooks.claim());
    }

    @Test
    void whatReactorAttachesToAnEndingIsNoFailure(CancellableLease lease) {
        lease.cancel();
        Throwable ended = assertThrows(
                LeaseCancelledException.class,
                () -> bind(lease, Flux.never()).checkpoint().blockLast());
        assertEquals(2, ended.getSuppressed().length);
        assertEquals(List.of(), Suppressions.failuresOf(ended));
    }

    @Test
    void aSchedulersRejectionIsTheStreamsFailure(Lease lease) {
        Scheduler gone = Schedulers.newBoundedElastic(1, 1, "gone");
        gone.dispose();
        assertThrows(
                RejectedExecutionException.class,
                () -> blockingFlux(lease, (own, sink) -> {}, gone).blockLast(PATIENCE));
    }

    @Test
    void nonBlockingThreadsAreRefusedAtOnce(Lease lease) {
        List<Runnable> calls =
                List.of(() -> iterate(lease, Flux.never()), () -> LeaseFlows.iterate(lease, subscriber -> {}));
        for (Runnable call : calls) {
            Throwable refusal = Mono.fromRunnable(call)
                    .subscribeOn(Schedulers.parallel())
                    .materialize()
                    .block(PATIENCE)
                    .getThrowable();
            assertEquals(IllegalStateException.class, refusal.getClass());
        }
    }
}
