package dev.lease.examples.rxjava;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.LeaseTask;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.jdk.RetryPolicy;
import dev.lease.rxjava.RxLeases;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Observable;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.disposables.CompositeDisposable;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.observers.TestObserver;
import io.reactivex.rxjava3.processors.PublishProcessor;
import io.reactivex.rxjava3.schedulers.Schedulers;
import io.reactivex.rxjava3.schedulers.TestScheduler;
import io.reactivex.rxjava3.subjects.SingleSubject;
import io.reactivex.rxjava3.subscribers.TestSubscriber;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class RxRecipesTest {
    private final SingleSubject<String> backend = SingleSubject.create();

    private Single<String> fetch(Lease lease) {
        return RxLeases.bind(lease, backend);
    }

    @Test
    void aStreamStopsWithItsLease(CancellableLease lease) {
        PublishProcessor<Integer> prices = PublishProcessor.create();

        // snippet: rxjava-bind
        Flowable<Integer> bound = RxLeases.bind(lease, prices);
        Flowable<Integer> fluent = prices.filter(price -> price > 0).compose(RxLeases.boundTo(lease));
        // end snippet

        List<TestSubscriber<Integer>> consumers = List.of(bound.test(), fluent.test());
        prices.onNext(3);
        lease.cancel();
        consumers.forEach(consumer -> consumer.assertFailure(LeaseCancelledException.class, 3));
        assertFalse(prices.hasSubscribers());
    }

    @Test
    void eachSubscriptionHasABudget(Lease request, ManualClock clock) {
        // snippet: rxjava-defer
        Single<String> quote = RxLeases.deferSingle(request, Duration.ofMillis(200), lease -> fetch(lease))
                .onErrorReturnItem("no quote")
                .compose(RxLeases.boundTo(request));
        // end snippet

        TestObserver<String> consumer = quote.test();
        clock.advance(Duration.ofMillis(200));
        consumer.assertResult("no quote");
    }

    @Test
    void blockingCodeConsultsItsLease(Lease request) {
        List<String> pages = List.of("one", "three");

        // snippet: rxjava-blocking
        Single<Integer> length = RxLeases.blockingSingle(request, lease -> {
            int total = 0;
            for (String page : pages) {
                lease.ensureActive();
                total += page.length();
            }
            return total;
        });
        // end snippet

        length.test().awaitDone(30, SECONDS).assertResult(8);
    }

    @Test
    void aThreadWaits(Lease lease) throws InterruptedException {
        backend.onSuccess("42");

        // snippet: rxjava-await
        String quote = RxLeases.await(lease, backend);
        // end snippet

        assertEquals("42", quote);
    }

    @Test
    void retriesKeepWithinTheBudget(Lease root, ManualClock clock) {
        CancellableLease request = root.withTimeout(Duration.ofSeconds(5));

        // snippet: rxjava-retry
        RetryPolicy policy = RetryPolicy.attempts(5).withBackoff(Duration.ofMillis(50), Duration.ofSeconds(1));
        Single<String> quote = RxLeases.deferSingle(request, Duration.ofMillis(200), attempt -> fetch(attempt))
                .retryWhen(RxLeases.retry(request, policy));
        // end snippet

        TestObserver<String> consumer = quote.test();
        clock.advance(Duration.ofMillis(250));
        backend.onSuccess("42");
        consumer.assertResult("42");
        request.close();
    }

    @Test
    void onlyAnOwnedFutureIsCancelled(CancellableLease request) {
        CompletableFuture<String> call = new CompletableFuture<>();
        CompletableFuture<String> settings = new CompletableFuture<>();
        Supplier<CompletableFuture<String>> client = () -> call;

        // snippet: rxjava-future
        Single<String> owned = RxLeases.deferFuture(request, lease -> client.get());
        Single<String> shared = RxLeases.bind(request, Single.fromCompletionStage(settings));
        // end snippet

        owned.test().assertEmpty();
        shared.test().assertEmpty();
        request.cancel();
        assertTrue(call.isCancelled());
        assertFalse(settings.isDone());
    }

    private static final class Connection {
        final CountDownLatch released = new CountDownLatch(1);

        void release() {
            released.countDown();
        }
    }

    @Test
    void aLateResultIsReleased(CancellableLease request) throws InterruptedException {
        Connection opened = new Connection();
        LeaseTask<Connection> connect = lease -> {
            request.cancel();
            return opened;
        };

        // snippet: rxjava-discard
        Single<Connection> connection = RxLeases.blockingSingle(request, connect, Schedulers.io(), Connection::release);
        // end snippet

        connection.test().awaitDone(30, SECONDS).assertError(LeaseCancelledException.class);
        assertTrue(opened.released.await(30, SECONDS));
    }

    @Test
    void theEndingArrivesOnAScheduler(CancellableLease lease) {
        // snippet: rxjava-scheduler
        Single<String> quote = backend.compose(RxLeases.boundTo(lease, Schedulers.io()));
        // end snippet

        TestObserver<Thread> handler = quote.map(value -> Thread.currentThread())
                .onErrorReturn(error -> Thread.currentThread())
                .test();
        lease.cancel();
        handler.awaitDone(30, SECONDS).assertValue(thread -> thread != Thread.currentThread());
    }

    @Test
    void leasesAndDisposablesEndEachOther(Lease application) {
        CompositeDisposable screen = new CompositeDisposable();
        Disposable polling = Disposable.empty();

        // snippet: rxjava-handles
        CancellableLease lease = application.withCancel("screen");
        screen.add(RxLeases.asDisposable(lease));
        RxLeases.disposeOnEnd(lease, polling);
        Single<Ending> closed = RxLeases.done(lease);
        // end snippet

        screen.dispose();
        assertTrue(polling.isDisposed());
        closed.map(Ending::reason).test().assertResult(Reason.CANCELLED);
    }

    @Test
    void virtualTimeMovesDeadlines() {
        // snippet: rxjava-virtual-time
        TestScheduler scheduler = new TestScheduler();
        Lease root = Lease.background(RxLeases.clock(scheduler));
        TestObserver<Long> ticks = RxLeases.deferObservable(
                        root, Duration.ofSeconds(25), lease -> Observable.interval(10, SECONDS, scheduler))
                .test();

        scheduler.advanceTimeBy(25, SECONDS);
        ticks.assertFailure(DeadlineExceededException.class, 0L, 1L);
        // end snippet
    }

    @Test
    void sharedWorkOutlivesItsFirstCaller(Lease service) {
        CancellableLease request = service.withCancel();

        // snippet: rxjava-shared
        Single<String> settings =
                RxLeases.deferSingle(service, lease -> fetch(lease)).cache();
        Single<String> mine = RxLeases.bind(request, settings);
        // end snippet

        TestObserver<String> first = mine.test();
        TestObserver<String> second = settings.test();
        request.cancel();
        backend.onSuccess("loaded");
        first.assertFailure(LeaseCancelledException.class);
        second.assertResult("loaded");
    }

    @Test
    void everyGroupStopsWithTheLease(CancellableLease lease) {
        PublishProcessor<Integer> orders = PublishProcessor.create();

        // snippet: rxjava-groups
        Flowable<Long> merged = orders.groupBy(order -> order % 2)
                .flatMapSingle(group -> group.count())
                .compose(RxLeases.boundTo(lease));
        var separate = RxLeases.bind(lease, orders).groupBy(order -> order % 2);
        // end snippet

        List<TestSubscriber<?>> consumers = new ArrayList<>();
        consumers.add(merged.test());
        consumers.add(separate.doOnNext(group -> consumers.add(group.test())).test());
        orders.onNext(1);
        orders.onNext(2);
        lease.cancel();
        assertEquals(4, consumers.size());
        consumers.forEach(consumer -> consumer.assertError(LeaseCancelledException.class));
        assertFalse(orders.hasSubscribers());
    }
}
