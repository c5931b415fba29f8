package dev.lease.internal.tree;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.spi.Binding;
import dev.lease.spi.Pipeline;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** Every consumer under an ending is told, whatever holds up the thread that tells them. */
@ExtendWith(ReportedErrors.class)
class SweepTest {
    private final CancellableLease service = Lease.background().withCancel();

    @Test
    void aBindingThatMeetsAFullHeapAsItFailsIsToldAgain() {
        CountDownLatch told = new CountDownLatch(1);
        AtomicInteger attempts = new AtomicInteger();
        Binding binding = Binding.observing(service, ended -> told.countDown());
        binding.within(() -> {
            if (attempts.incrementAndGet() == 1) {
                throw new OutOfMemoryError("for the test");
            }
            return Pipeline.Downstream.FINAL;
        });
        binding.start();

        service.cancel();

        Waits.pass(told);
        assertEquals(2, attempts.get());
    }

    @Test
    void manyConsumersThatEachBlockBrieflyAreNotAllToldInTurn() {
        int requests = 4000;
        Thread canceller = Thread.currentThread();
        CountDownLatch toldElsewhere = new CountDownLatch(1);
        CountDownLatch told = new CountDownLatch(requests);
        for (int i = 0; i < requests; i++) {
            Binding.observing(service.withCancel(), ended -> {
                        if (Thread.currentThread() != canceller) {
                            toldElsewhere.countDown();
                        } else if (toldElsewhere.getCount() > 0) {
                            LockSupport.parkNanos(2_000_000);
                        }
                        told.countDown();
                    })
                    .start();
        }

        service.cancel();

        Waits.pass(told);
        assertEquals(0, toldElsewhere.getCount());
    }

    @Test
    void l12_aListenerDeepInAChainMayWaitForTheConsumerThatItHasJustCancelled() {
        CountDownLatch passed = new CountDownLatch(Cascade.MAX_DEPTH + 2);
        CancellableLease lease = service;
        for (long i = passed.getCount(); i > 0; i--) {
            CancellableLease next = Lease.background().withCancel();
            CountDownLatch told = new CountDownLatch(1);
            Binding.observing(next, ended -> told.countDown()).start();
            CancellableLease relay = Lease.background().withCancel();
            lease.onEnd(ending -> {
                next.cancel();
                Waits.pass(told);
                passed.countDown();
                relay.cancel();
            });
            lease = relay;
        }

        service.cancel();

        assertEquals(0, passed.getCount());
    }
}
