package dev.lease.rxjava;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.Observable;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.observers.TestObserver;
import io.reactivex.rxjava3.schedulers.Schedulers;
import io.reactivex.rxjava3.schedulers.TestScheduler;
import io.reactivex.rxjava3.subjects.SingleSubject;
import io.reactivex.rxjava3.subscribers.TestSubscriber;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.reactivestreams.Subscriber;

@ExtendWith(LeaseExtension.class)
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class RxBindTest {
    @RegisterExtension
    final GlobalErrors globalErrors = new GlobalErrors();

    private static final Duration SECOND = Duration.ofSeconds(1);

    private final Deaf<String> source = new Deaf<>();
    private final List<String> discarded = new ArrayList<>();

    @Test
    void underTheBackgroundLeaseEveryTypeIsItsOwnBinding() {
        Lease background = Lease.background();
        Flowable<String> flowable = Flowable.just("a");
        Observable<String> observable = Observable.just("a");
        Single<String> single = Single.just("a");
        Maybe<String> maybe = Maybe.just("a");
        Completable completable = Completable.complete();

        assertSame(flowable, RxLeases.bind(background, flowable));
        assertSame(observable, RxLeases.bind(background, observable));
        assertSame(single, RxLeases.bind(background, single));
        assertSame(maybe, RxLeases.bind(background, maybe));
        assertSame(completable, RxLeases.bind(background, completable));
        assertSame(single, single.compose(RxLeases.boundTo(background)));
    }

    @Test
    void aDiscardHookStillWorksUnderTheBackgroundLease() {
        RxLeases.bind(Lease.background(), source.single(), discarded::add)
                .test()
                .dispose();
        source.subscriber.onNext("late");

        assertEquals(List.of("late"), discarded);
    }

    @Test
    void oneTransformerStopsAllFiveTypes(CancellableLease lease) {
        LeaseTransformer<String> bound = RxLeases.boundTo(lease);
        List<TestObserver<?>> consumers = List.of(
                source.flowable().compose(bound).toObservable().test(),
                source.observable().compose(bound).test(),
                source.single().compose(bound).test(),
                source.maybe().compose(bound).test(),
                source.single().ignoreElement().compose(bound).test());

        lease.cancel();

        assertEquals(5, source.cancellations.get());
        consumers.forEach(
                consumer -> consumer.assertError(LeaseCancelledException.class).assertNotComplete());
    }

    @Test
    void theBudgetCoversTheWholeStreamAndNotTheGaps(Lease root, ManualClock clock) {
        TestSubscriber<String> consumer =
                RxLeases.bind(root.withTimeout(SECOND), source.flowable()).test();

        for (String item : List.of("a", "b", "c", "d")) {
            clock.advance(Duration.ofMillis(300));
            source.subscriber.onNext(item);
        }

        consumer.assertFailure(DeadlineExceededException.class, "a", "b", "c");
        assertEquals(1, source.cancellations.get());
    }

    @Test
    void anEndedLeaseRunsNoSideEffectOfTheSource(CancellableLease lease) {
        lease.cancel();

        RxLeases.bind(lease, source.flowable()).test().assertFailure(LeaseCancelledException.class);

        assertNull(source.subscriber);
    }

    @Test
    void theErrorNeedsNoDemandAndOvertakesBufferedItems(CancellableLease lease) {
        TestSubscriber<Integer> consumer = RxLeases.bind(
                        lease, Flowable.range(0, 10).observeOn(Schedulers.trampoline(), true))
                .test(0);

        lease.cancel();

        consumer.assertFailure(LeaseCancelledException.class);
    }

    @Test
    void demandThatComesBeforeTheSourceIsPassedOnAndSaturates(Lease lease) {
        TestSubscriber<String> consumer =
                RxLeases.bind(lease, Flowable.<String>unsafeCreate(source)).test(3);
        consumer.request(2);
        assertEquals(5, source.requested.get());
        consumer.cancel();

        Deaf<String> slow = new Deaf<>();
        AtomicReference<Subscriber<? super String>> waiting = new AtomicReference<>();
        TestSubscriber<String> eager = RxLeases.bind(lease, Flowable.<String>unsafeCreate(waiting::set))
                .test(Long.MAX_VALUE - 1);
        eager.request(7);
        slow.subscribe(waiting.get());
        assertEquals(Long.MAX_VALUE, slow.requested.get());
        eager.cancel();
    }

    @Test
    void aSourceThatArrivesAfterTheEndIsCancelledAndAskedForNothing(CancellableLease lease) {
        AtomicReference<Subscriber<? super String>> waiting = new AtomicReference<>();
        TestSubscriber<String> consumer = RxLeases.bind(lease, Flowable.<String>unsafeCreate(waiting::set))
                .test();
        lease.cancel();
        consumer.assertFailure(LeaseCancelledException.class);

        source.subscribe(waiting.get());

        assertEquals(1, source.cancellations.get());
        assertEquals(0, source.requested.get());
    }

    @Test
    void aSourceThatBlocksTheSubscribingThreadCannotDeliverLate(Lease root, ManualClock clock) {
        Single<String> slow = Single.fromCallable(() -> {
            clock.advance(SECOND);
            return "late";
        });

        RxLeases.bind(root.withTimeout(SECOND), slow).test().assertFailure(DeadlineExceededException.class);
    }

    @Test
    void endlessSynchronousSourcesStopAtARealDeadline() {
        Iterable<Integer> endless = () -> Stream.generate(() -> 1).iterator();
        Duration budget = Duration.ofMillis(30);

        RxLeases.deferFlowable(Lease.background(), budget, lease -> Flowable.fromIterable(endless))
                .ignoreElements()
                .test()
                .awaitDone(30, SECONDS)
                .assertError(DeadlineExceededException.class);
        RxLeases.deferObservable(Lease.background(), budget, lease -> Observable.fromIterable(endless))
                .ignoreElements()
                .test()
                .awaitDone(30, SECONDS)
                .assertError(DeadlineExceededException.class);
    }

    @Test
    void fusionCannotGoAroundTheBinding(Lease root) {
        CancellableLease first = root.withCancel();
        CancellableLease second = root.withCancel();

        RxLeases.bind(first, Flowable.range(0, 1000))
                .concatMap(item -> Flowable.just(item).doOnNext(seen -> first.cancel()), 1)
                .test()
                .assertError(LeaseCancelledException.class);
        RxLeases.bind(second, Observable.range(0, 1000))
                .concatMap(item -> Observable.just(item).doOnNext(seen -> second.cancel()))
                .test()
                .assertError(LeaseCancelledException.class);
    }

    @Test
    void cancellingDoesNotWaitForAnItemInFlightButTheErrorDoes(CancellableLease lease) throws Exception {
        CountDownLatch emitting = new CountDownLatch(1);
        CountDownLatch release = new CountDownLatch(1);
        TestSubscriber<String> consumer = RxLeases.bind(lease, source.flowable())
                .doOnNext(item -> {
                    emitting.countDown();
                    Waits.await(release);
                })
                .test();
        Schedulers.io().scheduleDirect(() -> source.subscriber.onNext("a"));
        Waits.await(emitting);

        lease.cancel();

        assertEquals(1, source.cancellations.get());
        consumer.assertEmpty();
        release.countDown();
        consumer.awaitDone(30, SECONDS).assertFailure(LeaseCancelledException.class, "a");
    }

    @Test
    void aConsumerThatLeavesDuringTheLastItemGetsNoError(CancellableLease lease) {
        RxLeases.bind(lease, Flowable.range(0, 5))
                .doOnNext(item -> lease.cancel())
                .take(1)
                .test()
                .assertResult(0);
    }

    @Test
    void aFallbackBetweenTwoBindingsDoesNotTurnTheirEndingIntoSuccess(Lease root) {
        CancellableLease outer = root.withCancel();
        CancellableLease inner = root.withCancel();
        TestObserver<String> nested = RxLeases.bind(
                        outer,
                        RxLeases.bind(outer.withCancel(), source.single()).onErrorReturnItem("fallback"))
                .test();
        TestObserver<String> inverted = RxLeases.bind(
                        inner.withCancel(),
                        RxLeases.bind(inner, source.single()).onErrorReturnItem("fallback"),
                        discarded::add)
                .test();

        outer.cancel();
        inner.cancel();

        nested.assertFailure(LeaseCancelledException.class);
        inverted.assertFailure(LeaseCancelledException.class);
        assertEquals(List.of(), discarded, "the fallback does not even run");
    }

    @Test
    void bindingAfterCacheLeavesOtherCallersAlone(Lease root) {
        SingleSubject<String> shared = SingleSubject.create();
        Single<String> cached = shared.cache();
        CancellableLease first = root.withCancel();
        TestObserver<String> impatient = RxLeases.bind(first, cached).test();
        TestObserver<String> patient = RxLeases.bind(root, cached).test();

        first.cancel();
        shared.onSuccess("value");

        impatient.assertFailure(LeaseCancelledException.class);
        patient.assertResult("value");
    }

    @Test
    void theEndingIsDeliveredOnTheChosenSchedulerButTheSourceStopsAtOnce(CancellableLease lease) {
        TestScheduler scheduler = new TestScheduler();
        TestSubscriber<String> stays = source.flowable()
                .compose(RxLeases.boundTo(lease, scheduler, discarded::add))
                .test();
        Subscriber<? super String> late = source.subscriber;
        Disposable leaves =
                source.single().compose(RxLeases.boundTo(lease, scheduler)).subscribe(value -> {}, error -> {});

        lease.cancel();
        late.onNext("late");
        leaves.dispose();

        assertEquals(2, source.cancellations.get());
        assertEquals(List.of("late"), discarded);
        stays.assertEmpty();
        scheduler.triggerActions();
        stays.assertFailure(LeaseCancelledException.class);
    }

    @Test
    void everyTypeDiscardsALateValue(CancellableLease lease) {
        List<Subscriber<? super String>> emitters = new ArrayList<>();
        RxLeases.bind(lease, source.flowable(), discarded::add).test().assertEmpty();
        emitters.add(source.subscriber);
        RxLeases.bind(lease, source.observable(), discarded::add).test().assertEmpty();
        emitters.add(source.subscriber);
        RxLeases.bind(lease, source.single(), discarded::add).test().assertEmpty();
        emitters.add(source.subscriber);
        RxLeases.bind(lease, source.maybe(), discarded::add).test().assertEmpty();
        emitters.add(source.subscriber);

        lease.cancel();
        emitters.forEach(emitter -> emitter.onNext("late"));

        assertEquals(List.of("late", "late", "late", "late"), discarded);
    }

    @Test
    void whatTheDiscardHookThrowsIsReported(CancellableLease lease) {
        IOException broken = new IOException("cannot release");
        RxLeases.bind(lease, source.single(), value -> {
                    throw broken;
                })
                .test()
                .assertEmpty();
        lease.cancel();

        source.subscriber.onNext("late");

        assertEquals(List.of(broken), globalErrors.take());
    }

    @Test
    void aLateErrorIsReportedOnlyIfTheCancellationDidNotProvokeIt(CancellableLease lease) {
        IOException unrelated = new IOException("disk full");
        RxLeases.bind(lease, source.flowable()).test().assertEmpty();
        lease.cancel();

        source.subscriber.onError(new RuntimeException(new InterruptedException()));
        source.subscriber.onError(unrelated);

        assertEquals(List.of(unrelated), globalErrors.take());
    }

    @Test
    void eachConsumerGetsAnExceptionOfItsOwn(CancellableLease lease) {
        List<Throwable> errors = new ArrayList<>();
        Completable bound = RxLeases.bind(lease, Completable.never()).doOnError(errors::add);
        bound.test().assertEmpty();
        bound.test().assertEmpty();

        lease.cancel();

        assertNotSame(errors.get(0), errors.get(1));
        errors.forEach(error -> assertEquals(lease.ending(), Ending.find(error)));
    }

    @Test
    void aBlockingGetterThrowsTheEndingUnwrapped(Lease root) {
        Single<String> expired = RxLeases.bind(root.withTimeout(Duration.ZERO), source.single());

        assertThrows(DeadlineExceededException.class, expired::blockingGet);
    }

    @Test
    void nullArgumentsAreNamed(Lease lease) {
        assertNamed("lease", () -> RxLeases.bind(null, source.single()));
        assertNamed("source", () -> RxLeases.bind(Lease.background(), (Single<String>) null));
        assertNamed("discard", () -> RxLeases.bind(lease, source.flowable(), null));
        assertNamed("scheduler", () -> RxLeases.boundTo(lease, (Scheduler) null));
        assertNamed("parent", () -> RxLeases.deferMaybe(null, child -> source.maybe()));
        assertNamed("timeout", () -> RxLeases.deferMaybe(lease, (Duration) null, child -> source.maybe()));
        assertNamed("work", () -> RxLeases.deferCompletable(lease, null));
        assertNamed("work", () -> RxLeases.deferFuture(lease, null));
        assertNamed("task", () -> RxLeases.blockingSingle(lease, null));
        assertNamed("task", () -> RxLeases.blockingMaybeInterruptibly(lease, null));
        assertNamed("lease", () -> RxLeases.await(null, source.single()));
        assertNamed("policy", () -> RxLeases.retry(lease, null));
        assertNamed("duration", () -> RxLeases.sleep(lease, null));
    }

    private static void assertNamed(String name, org.junit.jupiter.api.function.Executable call) {
        assertEquals(name, assertThrows(NullPointerException.class, call).getMessage());
    }
}
