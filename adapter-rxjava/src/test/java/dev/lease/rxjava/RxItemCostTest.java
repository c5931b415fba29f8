package dev.lease.rxjava;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.fixtures.CountingClock;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.observers.TestObserver;
import io.reactivex.rxjava3.processors.PublishProcessor;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class RxItemCostTest {
    private static final int ITEMS = 100_000;

    private final com.sun.management.ThreadMXBean threads =
            (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();

    private long bytesAllocatedBy(Runnable action) {
        action.run();
        long before = threads.getCurrentThreadAllocatedBytes();
        for (int i = 0; i < ITEMS; i++) {
            action.run();
        }
        return threads.getCurrentThreadAllocatedBytes() - before;
    }

    @Test
    void anItemAllocatesNothingAndDoesNotReadTheClock() {
        CountingClock counting = new CountingClock();
        Lease lease = Lease.background(counting).withTimeout(Duration.ofSeconds(1));
        PublishProcessor<String> source = PublishProcessor.create();
        TestObserver<Long> count = RxLeases.bind(
                        lease, RxLeases.bind(lease, source).toObservable())
                .count()
                .test();
        int readingsBefore = counting.readings();

        long bytes = bytesAllocatedBy(() -> source.onNext("item"));

        assertTrue(bytes < ITEMS, bytes + " bytes");
        assertEquals(readingsBefore, counting.readings());
        source.onComplete();
        count.assertResult(ITEMS + 1L);
    }

    @Test
    void bindingUnderTheBackgroundLeaseAllocatesNothing() {
        Single<String> source = Single.just("value");

        long bytes = bytesAllocatedBy(() -> assertSame(source, RxLeases.bind(Lease.background(), source)));

        assertTrue(bytes < ITEMS, bytes + " bytes");
    }
}
