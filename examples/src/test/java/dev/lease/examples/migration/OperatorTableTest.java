package dev.lease.examples.migration;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.LeaseTask;
import dev.lease.jdk.LeaseLoops;
import dev.lease.loom.Nurseries;
import dev.lease.loom.Nursery;
import dev.lease.loom.NurseryPolicy;
import dev.lease.loom.Outcome;
import dev.lease.rxjava.RxLeases;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Single;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Where the guide's table says that an operator and its blocking form agree or differ, they do. */
@ExtendWith(LeaseExtension.class)
class OperatorTableTest {
    private static final List<Integer> ITEMS = List.of(3, 1, 2);

    private final RuntimeException outage = new IllegalStateException("outage");

    @Test
    void concatMapIsALoop(Lease lease) throws Exception {
        Single<List<Integer>> rx = Flowable.fromIterable(ITEMS)
                .concatMapSingle(item -> Single.just(-item))
                .toList();
        assertEquals(RxLeases.await(lease, rx), LeaseLoops.map(lease, ITEMS, item -> -item));
    }

    @Test
    void concatMapEagerIsAParallelMap(Lease lease) throws Exception {
        Single<List<Integer>> rx = Flowable.fromIterable(ITEMS)
                .concatMapEager(item -> Flowable.just(-item).subscribeOn(MixedQuotes.VIRTUAL), 2, 1)
                .toList();
        assertEquals(RxLeases.await(lease, rx), Nurseries.map(lease, 2, ITEMS, (own, item) -> -item));
    }

    @Test
    void zipIsAll(Lease lease) throws Exception {
        Single<List<Integer>> rx = Single.zip(Single.just(1), Single.just(2), List::of);
        assertEquals(RxLeases.await(lease, rx), Nurseries.all(lease, List.of(own -> 1, own -> 2)));
    }

    @Test
    void mergeDelayErrorIsCollectAll(Lease lease) throws Exception {
        Single.mergeDelayError(Single.error(outage), Single.just(2))
                .test()
                .assertValue(2)
                .assertError(outage);
        try (Nursery<Integer> nursery =
                Nursery.open(lease, NurseryPolicy.collectAll().withConcurrency(1))) {
            nursery.spawn(own -> fail());
            nursery.spawn(own -> 2);
            assertEquals(List.of(new Outcome.Failure<>(0, outage), new Outcome.Value<>(1, 2)), nursery.join());
        }
    }

    @Test
    void ambTakesAFailureWhereFirstSuccessWaitsForAValue(Lease lease) throws Exception {
        Single.ambArray(Single.error(outage), Single.just(2)).test().assertError(outage);
        CountDownLatch failed = new CountDownLatch(1);
        LeaseTask<Integer> failing = own -> {
            own.onEnd(closed -> failed.countDown());
            return fail();
        };
        assertEquals(2, Nurseries.firstSuccess(lease, List.of(failing, own -> failed.await(30, SECONDS) ? 2 : 0)));
    }

    @Test
    void aStreamIsReadInALoopAndALeasesEndDoesNotLookLikeCompletion(CancellableLease lease) {
        List<Integer> seen = new ArrayList<>();
        Flowable<Integer> source = Flowable.just(1).concatWith(Flowable.never());
        assertThrows(LeaseCancelledException.class, () -> {
            try (var items = RxLeases.iterate(lease, source)) {
                for (int item : items) {
                    seen.add(item);
                    lease.cancel();
                }
            }
        });
        assertEquals(List.of(1), seen);
    }

    @Test
    void flatMapCompletableIsForEach(Lease lease) throws Exception {
        Set<Integer> rx = ConcurrentHashMap.newKeySet();
        Set<Integer> blocking = ConcurrentHashMap.newKeySet();
        RxLeases.await(
                lease,
                Flowable.fromIterable(ITEMS)
                        .flatMapCompletable(item -> Completable.fromAction(() -> rx.add(item)), false, 2));
        Nurseries.forEach(lease, 2, ITEMS, (own, item) -> blocking.add(item));
        assertEquals(List.of(Set.copyOf(ITEMS), Set.copyOf(ITEMS)), List.of(rx, blocking));
    }

    private int fail() {
        throw outage;
    }
}
