package dev.lease.rxjava;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.fixtures.Waits;
import dev.lease.jdk.LeaseFutures;
import dev.lease.jdk.RetryPolicy;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.core.BackpressureStrategy;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.Observable;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.observers.TestObserver;
import io.reactivex.rxjava3.processors.PublishProcessor;
import io.reactivex.rxjava3.schedulers.Schedulers;
import io.reactivex.rxjava3.schedulers.TestScheduler;
import io.reactivex.rxjava3.subjects.BehaviorSubject;
import io.reactivex.rxjava3.subscribers.TestSubscriber;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@ExtendWith(LeaseExtension.class)
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class RxNestingTest {
    @RegisterExtension
    final GlobalErrors globalErrors = new GlobalErrors();

    private final AtomicInteger failures = new AtomicInteger();
    private final TestScheduler later = new TestScheduler();
    private final List<String> discarded = new ArrayList<>();

    /** In each type: an inner binding, a retry, perhaps an unsubscribeOn, something to hide that, an outer binding. */
    enum Type {
        FLOWABLE,
        OBSERVABLE,
        SINGLE,
        MAYBE,
        COMPLETABLE;

        Flowable<Object> nest(Lease inner, AtomicInteger failures, Scheduler cancelling, Lease outer) {
            return switch (this) {
                case FLOWABLE ->
                    RxLeases.bind(inner, Flowable.never())
                            .retry(error -> failures.incrementAndGet() < 100)
                            .unsubscribeOn(cancelling)
                            .hide()
                            .compose(RxLeases.boundTo(outer));
                case OBSERVABLE ->
                    RxLeases.bind(inner, Observable.never())
                            .retry(error -> failures.incrementAndGet() < 100)
                            .unsubscribeOn(cancelling)
                            .hide()
                            .compose(RxLeases.boundTo(outer))
                            .toFlowable(BackpressureStrategy.MISSING);
                case SINGLE ->
                    RxLeases.bind(inner, Single.never())
                            .retry(error -> failures.incrementAndGet() < 100)
                            .unsubscribeOn(cancelling)
                            .compose(RxLeases.boundTo(outer))
                            .toFlowable();
                case MAYBE ->
                    RxLeases.bind(inner, Maybe.never())
                            .retry(error -> failures.incrementAndGet() < 100)
                            .unsubscribeOn(cancelling)
                            .hide()
                            .compose(RxLeases.boundTo(outer))
                            .toFlowable();
                case COMPLETABLE ->
                    RxLeases.bind(inner, Completable.never())
                            .retry(error -> failures.incrementAndGet() < 100)
                            .unsubscribeOn(cancelling)
                            .hide()
                            .compose(RxLeases.boundTo(outer))
                            .toFlowable();
            };
        }
    }

    /** A failure waits only so long for a cancel, so a round in which the machine stalled for longer is run again. */
    private void assertNoInnerFailure(Lease root, Consumer<CancellableLease> round) {
        long took;
        List<Throwable> strays;
        do {
            failures.set(0);
            long start = System.nanoTime();
            round.accept(root.withCancel());
            later.triggerActions();
            took = System.nanoTime() - start;
            strays = globalErrors.take();
        } while (failures.get() + strays.size() > 0 && took > MILLISECONDS.toNanos(100));
        assertEquals(0, failures.get());
        assertEquals(List.of(), strays);
    }

    private static void endAndExpectTheEnding(CancellableLease lease, TestSubscriber<?> consumer) {
        lease.cancel();
        consumer.assertError(LeaseCancelledException.class);
    }

    private Flowable<Object> retried(Lease lease) {
        return RxLeases.bind(lease, Flowable.never()).retry(error -> failures.incrementAndGet() < 100);
    }

    private static void onAnotherThread(Runnable action) {
        CompletableFuture.runAsync(action, task -> Schedulers.io().scheduleDirect(task))
                .join();
    }

    @ParameterizedTest
    @EnumSource
    void theOutermostBindingDecidesWhicheverLeaseIsTheAncestor(Type type, Lease root) {
        for (Scheduler cancelling : List.of(Schedulers.trampoline(), later)) {
            assertNoInnerFailure(
                    root,
                    lease -> endAndExpectTheEnding(
                            lease,
                            type.nest(lease, failures, cancelling, lease.withCancel())
                                    .test()));
            assertNoInnerFailure(
                    root,
                    lease -> endAndExpectTheEnding(
                            lease,
                            type.nest(lease.withCancel(), failures, cancelling, lease)
                                    .test()));
        }
    }

    @Test
    void aBindingThatWasSubscribedAfterAHopWaitsForTheCancelToo(Lease root) {
        assertNoInnerFailure(root, lease -> {
            PublishProcessor<Integer> trigger = PublishProcessor.create();
            TestSubscriber<Object> consumer = trigger.flatMap(one -> retried(lease))
                    .unsubscribeOn(later)
                    .hide()
                    .compose(RxLeases.boundTo(lease))
                    .test();
            onAnotherThread(() -> trigger.onNext(1));
            endAndExpectTheEnding(lease, consumer);
        });
    }

    @Test
    void anUnsubscribeOnNextToEitherBindingIsSeenOnAnyThread(Lease root) {
        assertNoInnerFailure(root, lease -> {
            TestSubscriber<Object> consumer = retried(lease)
                    .subscribeOn(later)
                    .unsubscribeOn(later)
                    .compose(RxLeases.boundTo(lease))
                    .map(item -> item)
                    .compose(RxLeases.boundTo(lease))
                    .map(item -> item)
                    .test();
            later.triggerActions();
            endAndExpectTheEnding(lease, consumer);
        });
        assertNoInnerFailure(root, lease -> {
            RxLeases.bind(lease, Flowable.never()).unsubscribeOn(later).test().cancel();
            lease.cancel();
        });
    }

    @Test
    void workThatFinishesDoesNotFailABranchThatItIsStillCancelling(Lease root) {
        assertNoInnerFailure(
                root,
                lease -> RxLeases.deferSingle(
                                lease,
                                own -> retried(own)
                                        .mergeWith(Flowable.just("first"))
                                        .unsubscribeOn(later)
                                        .firstOrError())
                        .test()
                        .assertResult("first"));
    }

    @Test
    void theOtherSubscribersOfACacheGetTheEnding(CancellableLease lease) {
        Single<Object> direct = RxLeases.bind(lease, Single.never()).cache();
        Single<Object> indirect =
                RxLeases.bind(lease, Single.never()).map(item -> item).cache();
        TestObserver<Object> caller =
                RxLeases.bind(lease, direct.ambWith(indirect)).test();
        TestObserver<Object> near = direct.test();
        TestObserver<Object> far = indirect.test();

        lease.cancel();

        caller.assertError(LeaseCancelledException.class);
        near.assertError(LeaseCancelledException.class);
        far.awaitDone(30, SECONDS).assertError(LeaseCancelledException.class);
    }

    @Test
    void bindingsThatNothingEnclosesAreFailedAtOnce(Lease root) {
        CancellableLease lease = root.withCancel();
        Flowable<Object> bound = RxLeases.bind(lease, Flowable.never()).map(item -> item);
        List<TestSubscriber<Object>> consumers = List.of(
                bound.test(),
                bound.test(),
                RxLeases.bind(root, Flowable.just(1)).flatMap(one -> bound).test(),
                RxLeases.bind(root, Single.just(1))
                        .flatMapPublisher(one -> bound)
                        .test(),
                RxLeases.bind(root, bound).test());

        lease.cancel();

        consumers.forEach(consumer -> consumer.assertError(LeaseCancelledException.class));
    }

    @Test
    void fallbacksForAnInnerBudgetRunAtOnceAlsoAfterAHop(Lease request, ManualClock clock) {
        Lease budget = request.withTimeout(Duration.ofSeconds(1));
        Single<String> branch =
                RxLeases.bind(budget, Single.<String>never()).subscribeOn(later).onErrorReturnItem("none");
        TestObserver<String> consumer =
                RxLeases.bind(request, branch.zipWith(branch, String::concat)).test();
        onAnotherThread(later::triggerActions);

        clock.advance(Duration.ofSeconds(1));

        consumer.assertResult("nonenone");
    }

    @Test
    void disposeOnEndIsOutermostToo(CancellableLease lease) {
        RxLeases.disposeOnEnd(lease, retried(lease).subscribe());

        lease.cancel();

        assertEquals(0, failures.get());
    }

    private <T> Single<T> late(CancellableLease lease, T value, Scheduler scheduler) {
        return RxLeases.blockingSingle(
                lease,
                own -> {
                    lease.cancel();
                    return value;
                },
                scheduler);
    }

    @Test
    void aLateValueReachesTheOuterHookThroughAnyNesting(Lease root) {
        List<BiFunction<Lease, Single<String>, Single<String>>> nestings = List.of(
                (lease, call) -> call,
                (lease, call) -> call.observeOn(later).retry(2),
                (lease, call) -> call.subscribeOn(later),
                (lease, call) -> call.unsubscribeOn(later),
                (lease, call) -> Single.just(1).observeOn(later).flatMap(one -> RxLeases.bind(lease, call)),
                (lease, call) -> RxLeases.deferSingle(lease, own -> call).zipWith(Single.never(), (a, b) -> a),
                (lease, call) -> RxLeases.deferFuture(lease, own -> call.toCompletionStage()));
        for (var nesting : nestings) {
            discarded.clear();
            CancellableLease lease = root.withCancel();
            TestObserver<String> consumer = RxLeases.bind(
                            lease, nesting.apply(lease, late(lease, "connection", later)), discarded::add)
                    .test();

            later.triggerActions();

            consumer.assertFailure(LeaseCancelledException.class);
            assertEquals(List.of("connection"), discarded);
        }
    }

    @Test
    void aValueThatMissedAnInnerBudgetReachesTheOuterHook(Lease request) {
        Single<String> call = late(request.withCancel(), "connection", later).onErrorReturnItem("none");
        TestObserver<String> consumer =
                RxLeases.bind(request, call, discarded::add).test();

        later.triggerActions();

        consumer.assertResult("none");
        assertEquals(List.of("connection"), discarded);
    }

    @Test
    void awaitsHookGetsALateValueButNoneOfAnotherType(Lease root) {
        CancellableLease first = root.withCancel();
        CancellableLease second = root.withCancel();
        Single<String> same = late(first, "connection", Schedulers.trampoline());
        Single<String> other = late(second, 7, Schedulers.trampoline()).map(String::valueOf);

        assertThrows(LeaseCancelledException.class, () -> RxLeases.await(first, same, discarded::add));
        assertThrows(LeaseCancelledException.class, () -> RxLeases.await(second, other, discarded::add));

        assertEquals(List.of("connection"), discarded);
    }

    @Test
    void aCallerThatHasLeftDoesNotDelayTheTimeoutOfSharedWork(Lease root, ManualClock clock) {
        Duration timeout = Duration.ofSeconds(1);
        Flowable<Object> flowable = RxLeases.deferFlowable(root, timeout, own -> Flowable.never());
        Observable<Object> observable = RxLeases.deferObservable(root, timeout, own -> Observable.never());
        for (Completable shared : List.of(
                flowable.share().ignoreElements(),
                flowable.replay(1).refCount().ignoreElements(),
                observable.share().ignoreElements(),
                observable.replay(1).refCount().ignoreElements())) {
            CancellableLease first = root.withCancel();
            TestObserver<Void> leaving = RxLeases.bind(first, shared).test();
            TestObserver<Void> staying = RxLeases.bind(root, shared).test();

            first.cancel();
            clock.advance(timeout);

            leaving.assertError(LeaseCancelledException.class);
            staying.assertError(DeadlineExceededException.class);
        }
    }

    @Test
    void sharedWorkKeepsNothingOfACallerThatHasFinished(Lease root) {
        BehaviorSubject<Integer> updates = BehaviorSubject.createDefault(7);
        Observable<Integer> rates = RxLeases.bind(root, updates).replay(1).autoConnect();
        WeakReference<byte[]> upload = serve(root, rates);

        Waits.untilCollected(upload);

        assertTrue(updates.hasObservers());
        updates.onComplete();
        rates.test().assertResult(7);
    }

    private static WeakReference<byte[]> serve(Lease root, Observable<Integer> rates) {
        byte[] upload = new byte[2];
        RxLeases.deferSingle(root, own -> rates.firstOrError(), late -> upload[0]++)
                .map(rate -> rate * upload.length)
                .test()
                .assertResult(14);
        return new WeakReference<>(upload);
    }

    @Test
    void aFutureIsOutermostToo(Lease root) {
        assertNoInnerFailure(root, lease -> {
            CompletableFuture<Object> result = LeaseFutures.defer(
                    lease,
                    own -> retried(own).subscribeOn(later).unsubscribeOn(later).firstOrErrorStage());
            onAnotherThread(later::triggerActions);
            lease.cancel();
            assertTrue(result.isCompletedExceptionally());
        });
    }

    @Test
    void anInnerBindingThatCancelsLateItselfStillWaitsAfterAHop(Lease root) {
        assertNoInnerFailure(root, lease -> {
            TestSubscriber<Object> consumer = RxLeases.bind(
                            lease, Flowable.never().unsubscribeOn(later))
                    .doOnError(error -> failures.incrementAndGet())
                    .subscribeOn(later)
                    .unsubscribeOn(later)
                    .hide()
                    .compose(RxLeases.boundTo(lease))
                    .test();
            onAnotherThread(later::triggerActions);
            endAndExpectTheEnding(lease, consumer);
        });
    }

    @Test
    void aBudgetedRetryThatGivesUpOnTheEndingWaitsForTheCancelToo(Lease root) {
        assertNoInnerFailure(root, lease -> {
            PublishProcessor<Object> attempt = PublishProcessor.create();
            TestSubscriber<Object> consumer = attempt.retryWhen(RxLeases.retry(lease, RetryPolicy.attempts(3)))
                    .doOnError(error -> failures.incrementAndGet())
                    .unsubscribeOn(later)
                    .compose(RxLeases.boundTo(lease))
                    .test();
            endAndExpectTheEnding(lease, consumer);
            attempt.onError(new IllegalStateException("down"));
        });
    }

    @Test
    void iteratesHookGetsALateValue(CancellableLease lease) {
        try (var items =
                RxLeases.iterate(lease, late(lease, "connection", later).toFlowable(), 4, discarded::add)) {
            later.triggerActions();

            assertThrows(LeaseCancelledException.class, items.iterator()::next);
            assertEquals(List.of("connection"), discarded);
        }
    }

    @Test
    void iteratesEndingCarriesTheLastFailureOfARetry(CancellableLease lease) {
        IllegalStateException failure = new IllegalStateException("down");
        RetryPolicy patient = RetryPolicy.attempts(3).withBackoff(Duration.ofSeconds(1), Duration.ofSeconds(1));
        try (var items = RxLeases.iterate(lease, Flowable.error(failure).retryWhen(RxLeases.retry(lease, patient)))) {
            lease.cancel();

            Throwable ended = assertThrows(LeaseCancelledException.class, items.iterator()::next);
            assertEquals(List.of(failure), List.of(ended.getSuppressed()));
        }
    }
}
