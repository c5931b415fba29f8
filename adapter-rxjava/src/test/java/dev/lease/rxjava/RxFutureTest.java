package dev.lease.rxjava;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.Reason;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.observers.TestObserver;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

@ExtendWith(LeaseExtension.class)
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class RxFutureTest {
    @RegisterExtension
    final GlobalErrors globalErrors = new GlobalErrors();

    private final CompletableFuture<String> future = new CompletableFuture<>();

    @Test
    void disposingCancelsAnOwnedFutureQuietly(Lease parent) {
        RxLeases.deferFuture(parent, lease -> future).test().dispose();

        assertTrue(future.isCancelled());
    }

    @Test
    void theParentsEndCancelsAnOwnedFuture(CancellableLease parent) {
        TestObserver<String> consumer =
                RxLeases.deferFuture(parent, lease -> future).test();

        parent.cancel();

        consumer.assertFailure(LeaseCancelledException.class);
        assertTrue(future.isCancelled());
    }

    @Test
    void aSharedFutureIsLeftRunning(CancellableLease lease) {
        TestObserver<String> consumer =
                RxLeases.bind(lease, Single.fromCompletionStage(future)).test();

        lease.cancel();

        consumer.assertFailure(LeaseCancelledException.class);
        assertFalse(future.isDone());
    }

    @Test
    void aDependentStagesFailureArrivesUnwrapped(Lease parent) {
        IOException failure = new IOException();
        TestObserver<String> consumer = RxLeases.deferFuture(parent, lease -> future.thenApply(String::trim))
                .test();

        future.completeExceptionally(failure);

        consumer.assertError(failure);
    }

    @Test
    void aWrappedCancellationAfterOurOwnIsNotReported(Lease parent) {
        TestObserver<String> consumer = RxLeases.deferFuture(
                        parent, lease -> future.thenApply(String::trim).minimalCompletionStage())
                .test();
        consumer.dispose();

        future.cancel(true);

        assertEquals(List.of(), globalErrors.take());
    }

    @Test
    void theLateValueOfAStageThatCannotBeCancelledIsDiscardedOnce(Lease parent) {
        List<String> discarded = new ArrayList<>();
        RxLeases.<String>deferFuture(parent, lease -> future.minimalCompletionStage(), discarded::add)
                .test()
                .dispose();

        future.complete("late");

        assertEquals(List.of("late"), discarded);
    }

    @Test
    void valuesAndThrownFailuresPassThroughAndNullIsRefused(Lease parent) {
        IOException failure = new IOException();

        RxLeases.deferFuture(parent, lease -> CompletableFuture.completedFuture("a"))
                .test()
                .assertResult("a");
        RxLeases.deferFuture(parent, lease -> {
                    throw failure;
                })
                .test()
                .assertError(failure);
        RxLeases.deferFuture(parent, lease -> CompletableFuture.completedFuture(null))
                .test()
                .assertError(NullPointerException.class);
    }

    @Test
    void completingTheConsumersFutureEndsTheChild(Lease parent) {
        AtomicReference<Lease> child = new AtomicReference<>();
        CompletionStage<Object> stage = RxLeases.deferSingle(parent, lease -> {
                    child.set(lease);
                    return Single.never();
                })
                .toCompletionStage();

        stage.toCompletableFuture().completeExceptionally(new IOException());

        assertEquals(Reason.CANCELLED, child.get().ending().orElseThrow().reason());
    }
}
