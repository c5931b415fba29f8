package dev.lease.reactor;

import static dev.lease.fixtures.Waits.PATIENCE;
import static dev.lease.reactor.ReactorLeases.blockingMono;
import static dev.lease.reactor.ReactorLeases.blockingMonoInterruptibly;
import static dev.lease.reactor.ReactorLeases.deferFlux;
import static dev.lease.reactor.ReactorLeases.retry;
import static dev.lease.reactor.ReactorLeases.sleep;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.jdk.RetryPolicy;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

@ExtendWith({LeaseExtension.class, GlobalHooks.class})
class RacesTest {
    private static final int ROUNDS = 10_000;

    private final Scheduler workers = Schedulers.newBoundedElastic(16, Integer.MAX_VALUE, "racing");

    /** Also lets late work reach the hooks before they are read. */
    @AfterEach
    void stopTheWorkers() {
        workers.disposeGracefully().block(PATIENCE);
    }

    private static Duration upTo(int micros) {
        return Duration.ofNanos(ThreadLocalRandom.current().nextLong(micros * 1000L));
    }

    /** Branches that notice the end by themselves, each on its own thread, and so race with the listeners. */
    private Flux<?> branches(int round, Lease lease) {
        Mono<Lease> waiting = blockingMono(
                lease,
                own -> {
                    own.sleep(upTo(2000));
                    return own.ensureActive();
                },
                workers);
        Mono<String> interrupted = blockingMonoInterruptibly(
                lease,
                own -> {
                    Thread.sleep(1);
                    return "slept";
                },
                workers);
        Mono<String> timed = sleep(lease, upTo(2000)).thenReturn("woke");
        return switch (round % 4) {
            case 0 -> Mono.zip(waiting, waiting, interrupted, timed).flux();
            case 1 -> Flux.zip(waiting, interrupted, timed);
            case 2 -> Flux.<Object>merge(waiting, waiting, interrupted, timed);
            default ->
                Flux.<Object>merge(
                        waiting.retry(3), interrupted.retryWhen(retry(lease, RetryPolicy.attempts(5))), timed.retry());
        };
    }

    @Test
    void aDeadlineRacingWithZippedMergedRetriedAndBlockingSourcesDropsNothing() {
        Map<Boolean, Long> finished = Flux.range(0, ROUNDS)
                .flatMap(
                        round -> deferFlux(
                                        Lease.background(),
                                        upTo(round % 50 == 0 ? 1_000_000 : 3000),
                                        lease -> branches(round, lease))
                                .then(Mono.just(true))
                                .onErrorReturn(DeadlineExceededException.class, false),
                        8)
                .collect(Collectors.groupingBy(inTime -> inTime, Collectors.counting()))
                .block(Duration.ofSeconds(100));
        assertEquals(Set.of(true, false), finished.keySet(), "both sides must win some rounds");
        assertEquals(ROUNDS, finished.get(true) + finished.get(false));
    }

    @ParameterizedTest
    @EnumSource
    void eachPooledBufferIsDeliveredOrReleasedExactlyOnceUnderARacingCancel(Shape shape, Lease root) throws Exception {
        int perRound = shape == Shape.BIND_MONO || shape == Shape.DEFER_MONO ? 1 : 40;
        AtomicInteger delivered = new AtomicInteger();
        AtomicInteger released = new AtomicInteger();
        for (int round = 0; round < 500; round++) {
            CancellableLease lease = root.withCancel();
            AtomicReference<Subscriber<? super AtomicInteger>> emitter = new AtomicReference<>();
            Disposable subscription = Flux.from(shape.apply(lease, (Publisher<AtomicInteger>) emitter::set))
                    .doOnNext(buffer -> delivered.addAndGet(buffer.decrementAndGet() + 1))
                    .doOnDiscard(AtomicInteger.class, buffer -> released.addAndGet(buffer.decrementAndGet() + 1))
                    .onErrorComplete(LeaseCancelledException.class)
                    .subscribe();
            emitter.get().onSubscribe(Operators.emptySubscription());

            List<AtomicInteger> buffers =
                    Stream.generate(() -> new AtomicInteger(1)).limit(perRound).toList();
            Runnable cancel = round % 2 == 0 ? lease::cancel : subscription::dispose;
            Runnable emit = () -> buffers.forEach(emitter.get()::onNext);
            if (round % 4 < 2) {
                race(cancel, emit, round < 4);
            } else {
                race(emit, cancel, round < 4);
            }
            buffers.forEach(buffer -> assertEquals(0, buffer.get(), "references left"));
        }
        assertEquals(500 * perRound, delivered.get() + released.get());
        assertTrue(delivered.get() > 0 && released.get() > 0);
    }

    /** Runs two actions from a common start, or in turn, so that each order is sure to occur. */
    private void race(Runnable here, Runnable there, boolean inTurn) throws Exception {
        if (inTurn) {
            here.run();
            there.run();
            return;
        }
        AtomicBoolean ready = new AtomicBoolean();
        CompletableFuture<Void> other = CompletableFuture.runAsync(
                () -> {
                    ready.set(true);
                    there.run();
                },
                workers::schedule);
        while (!ready.get() && !other.isDone()) {
            Thread.onSpinWait();
        }
        here.run();
        other.get(30, SECONDS);
    }
}
