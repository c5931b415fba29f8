package dev.lease.jdk;

import static dev.lease.fixtures.Waits.await;
import static dev.lease.fixtures.Waits.resultOf;
import static dev.lease.jdk.Outcomes.inThread;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class InterruptRaceTest {
    private static final int ROUNDS = 100_000;
    private static final long SEED = 20_261_221;

    /** The lease to cancel, and null again once that cancel has returned. */
    private volatile CancellableLease target;

    @Test
    void aCancelRacingWithTheEndOfTheBlockNeverInterruptsTheNextTask(Lease root) throws Exception {
        Thread worker = Thread.currentThread();
        Outcomes.Call<Void> canceller = inThread(() -> {
            for (int round = 0; round < ROUNDS; round++) {
                spinThenPark(() -> target != null);
                target.cancel();
                target = null;
                LockSupport.unpark(worker);
            }
            return null;
        });

        Random random = new Random(SEED);
        int lost = 0;
        // The block's length hunts for the point where either side may win, whatever the machine's speed.
        int reach = 16;
        for (int round = 0; round < ROUNDS; round++) {
            CancellableLease parent = root.withCancel();
            int spins = random.nextInt(reach);
            boolean waitForTheEnd = round % 16 == 0;
            try {
                LeaseBlocking.callInterruptibly(parent, lease -> {
                    target = parent;
                    LockSupport.unpark(canceller.thread);
                    spinThenPark(waitForTheEnd ? () -> !lease.isActive() || target == null : () -> true);
                    for (int i = 0; i < spins; i++) {
                        Thread.onSpinWait();
                    }
                    return null;
                });
                reach = Math.min(512, reach + 1);
            } catch (LeaseCancelledException ended) {
                lost++;
                reach = Math.max(1, reach - 1);
            }
            spinThenPark(() -> target == null); // the next task, which lasts until the cancel is over
            assertFalse(Thread.interrupted(), "round " + round);
        }
        resultOf(canceller);
        assertTrue(lost >= ROUNDS / 16 && lost < ROUNDS, "each side must win some rounds; the cancel won " + lost);
    }

    @Test
    void theBlockWaitsOutAnInterruptThatIsInFlight(CancellableLease parent) throws Exception {
        CountDownLatch entered = new CountDownLatch(1);
        CountDownLatch inFlight = new CountDownLatch(1);
        CountDownLatch returning = new CountDownLatch(1);
        Semaphore land = new Semaphore(0);
        FutureTask<Boolean> flagAfterwards = new FutureTask<>(() -> {
            assertThrows(
                    LeaseCancelledException.class,
                    () -> LeaseBlocking.callInterruptibly(parent, lease -> {
                        entered.countDown();
                        await(inFlight);
                        returning.countDown();
                        return null;
                    }));
            return Thread.interrupted();
        });
        new Thread(flagAfterwards) {
            @Override
            public void interrupt() {
                inFlight.countDown();
                land.acquireUninterruptibly();
                super.interrupt();
            }
        }.start();
        await(entered);
        Future<Boolean> cancel = inThread(parent::cancel);
        await(returning);

        try {
            assertThrows(TimeoutException.class, () -> flagAfterwards.get(50, MILLISECONDS));
        } finally {
            land.release();
        }
        assertFalse(resultOf(flagAfterwards));
        assertTrue(resultOf(cancel));
    }

    /** Spinning keeps the threads close together on an idle machine, and parking keeps them moving on a busy one. */
    private static void spinThenPark(BooleanSupplier condition) {
        long start = System.nanoTime();
        for (int spins = 0; !condition.getAsBoolean(); spins++) {
            if (spins < 400) {
                Thread.onSpinWait();
            } else {
                assertTrue(
                        System.nanoTime() - start < SECONDS.toNanos(Waits.PATIENCE_SECONDS),
                        "the other thread is stuck");
                LockSupport.parkNanos(1_000_000);
            }
        }
    }
}
