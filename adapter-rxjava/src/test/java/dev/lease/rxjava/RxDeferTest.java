package dev.lease.rxjava;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.functions.Function;
import io.reactivex.rxjava3.observers.TestObserver;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

@ExtendWith(LeaseExtension.class)
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class RxDeferTest {
    @RegisterExtension
    final GlobalErrors globalErrors = new GlobalErrors();

    private final List<Lease> children = new ArrayList<>();

    private <S> Function<Lease, S> recording(S source) {
        return lease -> {
            children.add(lease);
            return source;
        };
    }

    private Reason reasonOf(int subscription) {
        return children.get(subscription).ending().orElseThrow().reason();
    }

    @Test
    void eachSubscriptionGetsAFreshTimeout(Lease parent, ManualClock clock) {
        Maybe<Object> work = RxLeases.deferMaybe(parent, Duration.ofSeconds(2), recording(Maybe.never()));
        TestObserver<Object> first = work.test();
        clock.advance(Duration.ofSeconds(1));
        TestObserver<Object> second = work.test();

        clock.advance(Duration.ofSeconds(1));
        first.assertFailure(DeadlineExceededException.class);
        second.assertEmpty();
        clock.advance(Duration.ofSeconds(1));
        second.assertFailure(DeadlineExceededException.class);
        assertTrue(parent.isActive());
    }

    @Test
    void aCancelThatFollowsASingleValueIsNotACancellation(Lease parent) {
        RxLeases.deferSingle(parent, recording(Single.just(1)))
                .toFlowable()
                .firstOrError()
                .test()
                .assertResult(1);

        assertEquals(Reason.CLOSED, reasonOf(0));
    }

    @Test
    void takingPartOfAStreamCancelsOnlyItsOwnChild(Lease parent) {
        RxLeases.deferFlowable(parent, recording(Flowable.range(1, 5)))
                .firstOrError()
                .test()
                .assertResult(1);

        assertEquals(Reason.CANCELLED, reasonOf(0));
        assertTrue(parent.isActive());
    }

    @Test
    void theChildEndsBeforeASingleValueButAfterAStreamsItems(Lease parent) {
        RxLeases.deferSingle(parent, Single::just).map(Lease::isActive).test().assertResult(false);
        RxLeases.deferFlowable(parent, Flowable::just)
                .map(Lease::isActive)
                .test()
                .assertResult(true);
    }

    @Test
    void whatTheFunctionThrowsFailsTheConsumerAndClosesTheChild(Lease parent) {
        IOException failure = new IOException();

        RxLeases.deferCompletable(parent, lease -> {
                    children.add(lease);
                    throw failure;
                })
                .test()
                .assertError(failure);
        RxLeases.deferSingle(parent, lease -> null)
                .test()
                .assertError(error -> "the work returned null".equals(error.getMessage()));

        assertEquals(Reason.CLOSED, reasonOf(0));
    }

    @Test
    void aSourceMadeWhileTheLeaseEndedIsNotSubscribedTo(CancellableLease parent) {
        Deaf<String> source = new Deaf<>();

        RxLeases.deferFlowable(parent, lease -> {
                    parent.cancel();
                    return source;
                })
                .test()
                .assertFailure(LeaseCancelledException.class);

        assertNull(source.subscriber);
    }

    @Test
    void aSourceThatThrowsFromSubscribeLeavesNoListener(Lease parent) {
        IllegalStateException broken = new IllegalStateException();

        RxLeases.deferFlowable(parent, lease -> subscriber -> {
                    throw broken;
                })
                .test()
                .assertError(broken);

        assertEquals(0, LeaseTree.of(parent).listeners());
    }

    @Test
    void aConsumerThatIsAlreadyDisposedStartsNothing(Lease parent) {
        RxLeases.deferSingle(parent, recording(Single.just(1))).test(true).assertEmpty();

        assertEquals(List.of(), children);
    }

    @Test
    void disposingStopsTheChainBeforeAnInnerBindingCanBeRetried(Lease parent) {
        AtomicInteger failures = new AtomicInteger();
        TestObserver<Void> consumer = RxLeases.deferCompletable(
                        parent,
                        lease -> RxLeases.bind(lease, Completable.never())
                                .doOnError(error -> failures.incrementAndGet())
                                .retry(1000))
                .test();

        consumer.dispose();

        assertEquals(0, failures.get());
    }
}
