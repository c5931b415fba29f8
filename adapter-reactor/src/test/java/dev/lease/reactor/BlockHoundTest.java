package dev.lease.reactor;

import static dev.lease.fixtures.Waits.PATIENCE;
import static dev.lease.reactor.ReactorLeases.bind;
import static dev.lease.reactor.ReactorLeases.blockingMonoInterruptibly;
import static dev.lease.reactor.ReactorLeases.boundToMono;
import static dev.lease.reactor.ReactorLeases.deferFlux;
import static dev.lease.reactor.ReactorLeases.deferMono;
import static dev.lease.reactor.ReactorLeases.done;
import static dev.lease.reactor.ReactorLeases.retry;
import static dev.lease.reactor.Subscribers.subscribe;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.jdk.RetryPolicy;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedTransferQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.blockhound.BlockHound;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

@ExtendWith(GlobalHooks.class)
class BlockHoundTest {
    /** Recorded and not thrown, so that no catch block can hide one and other tests in this JVM are unaffected. */
    private static final BlockingQueue<Throwable> BLOCKING_CALLS = new LinkedTransferQueue<>();

    private final Scheduler nonBlocking = Schedulers.newParallel("contending", 8);

    @BeforeAll
    static void install() {
        BlockHound.install(builder ->
                builder.blockingMethodCallback(method -> BLOCKING_CALLS.add(new Throwable(method.toString()))));
    }

    @AfterEach
    void reset() {
        nonBlocking.dispose();
        BLOCKING_CALLS.clear();
    }

    @Test
    void blockHoundSeesAWaitOnALease() throws InterruptedException {
        CancellableLease lease = Lease.background().withCancel();
        var waiter = subscribe(Mono.fromCallable(lease::await).subscribeOn(nonBlocking));
        try (lease) {
            assertNotNull(BLOCKING_CALLS.poll(PATIENCE.toSeconds(), SECONDS));
        }
        waiter.block(PATIENCE);
    }

    @Test
    void nothingBlocksWhileEightThreadsContendForOneParentAndTheTimer() {
        try (CancellableLease parent = Lease.background().withTimeout(Duration.ofHours(1))) {
            Long rounds = Flux.range(0, 8)
                    .flatMap(thread -> Flux.range(0, 2000)
                            .doOnNext(round -> exercise(parent))
                            .subscribeOn(nonBlocking))
                    .count()
                    .block(Duration.ofSeconds(100));
            assertEquals(16_000, rounds);
        }
        if (!BLOCKING_CALLS.isEmpty()) {
            throw new AssertionError(BLOCKING_CALLS.size() + " blocking calls", BLOCKING_CALLS.peek());
        }
    }

    private void exercise(Lease parent) {
        subscribe(bind(parent, Flux.range(0, 3)));
        subscribe(done(parent)).cancel();
        subscribe(deferMono(parent, Duration.ofMinutes(1), lease -> Mono.just(1)));
        subscribe(deferFlux(parent, Duration.ofMillis(1), lease -> Flux.never()));

        CancellableLease request = parent.withTimeout(Duration.ofSeconds(30));
        Mono<Void> backingOff = Mono.<Void>error(new IOException())
                .retryWhen(retry(
                        request, RetryPolicy.attempts(2).withBackoff(Duration.ofSeconds(9), Duration.ofSeconds(9))));
        subscribe(bind(
                request,
                Mono.when(
                        backingOff,
                        blockingMonoInterruptibly(request, Lease::await, Schedulers.fromExecutor(queued -> {})))));
        subscribe(Mono.never().transform(boundToMono(request, Schedulers.immediate())));
        request.cancel();
    }
}
