package dev.lease.jdbc;

import static dev.lease.fixtures.Waits.await;
import static dev.lease.fixtures.Waits.failureOf;
import static dev.lease.fixtures.Waits.until;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.lease.CancellableLease;
import dev.lease.tck.LeaseExtension;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/**
 * The adapter looks at a borrowing thread three times before it interrupts: at its state, its stack and its state again.
 * Here the thread moves between those looks, as it does when a pool gives it a connection to test.
 */
@ExtendWith(LeaseExtension.class)
class BorrowingRaceTest {
    @Test
    void aThreadThatIsBetweenTwoReadsWhenItsStackIsTakenIsNotInterrupted(CancellableLease lease) throws Exception {
        Borrower borrower = new Borrower(lease) {
            @Override
            StackTraceElement[] firstLook() {
                wake();
                StackTraceElement[] running = stack();
                parkAgain();
                return running;
            }
        };

        assertEquals(0, borrower.interruptsAtTheFirstAttempt());
    }

    @Test
    void norIsOneThatWakesAfterItsStackWasTaken(CancellableLease lease) throws Exception {
        Borrower borrower = new Borrower(lease) {
            @Override
            StackTraceElement[] firstLook() {
                StackTraceElement[] parked = stack();
                wake();
                return parked;
            }
        };

        assertEquals(0, borrower.interruptsAtTheFirstAttempt());
    }

    @Test
    void oneThatStaysParkedIs(CancellableLease lease) throws Exception {
        Borrower borrower = new Borrower(lease) {
            @Override
            StackTraceElement[] firstLook() {
                return stack();
            }
        };

        assertEquals(1, borrower.interruptsAtTheFirstAttempt());
    }

    @Test
    void anInterruptThatCrossesWithThePoolsAnswerIsClearedBeforeTheCallReturns(CancellableLease lease)
            throws Exception {
        Borrower borrower = new Borrower(lease) {
            @Override
            StackTraceElement[] firstLook() {
                return stack();
            }

            @Override
            public void interrupt() {
                if (currentThread() != this) {
                    letThePoolAnswer();
                    until(() -> !isAlive() || isIn(stack(), "leave"));
                }
                super.interrupt();
            }
        };

        assertEquals(1, borrower.interruptsAtTheFirstAttempt());
    }

    private static boolean isIn(StackTraceElement[] stack, String method) {
        return Arrays.stream(stack).anyMatch(frame -> frame.getMethodName().equals(method));
    }

    /** A thread in a pool that parks, runs and parks again, each for as long as the test likes, and then fails. */
    private abstract static class Borrower extends Thread {
        private final CancellableLease lease;
        private final Phaser firstWait = new Phaser(1);
        private final Phaser secondWait = new Phaser(1);
        private final CountDownLatch looked = new CountDownLatch(1);
        private final AtomicInteger interrupts = new AtomicInteger();
        private final CompletableFuture<Connection> outcome = new CompletableFuture<>();
        private volatile Thread canceller;
        private volatile int step;
        private volatile boolean busy = true;
        private volatile boolean leftInterrupted;

        Borrower(CancellableLease lease) {
            this.lease = lease;
            setDaemon(true);
        }

        /** Runs on the cancelling thread, in place of its first look at the stack. */
        abstract StackTraceElement[] firstLook();

        @Override
        public void run() {
            try {
                outcome.complete(lease.call(() -> Borrowing.borrow(this::pool)));
            } catch (Exception failure) {
                leftInterrupted = isInterrupted();
                outcome.completeExceptionally(failure);
            }
        }

        private Connection pool() throws SQLException {
            step = 1;
            firstWait.awaitAdvance(0);
            step = 2;
            while (busy) {
                Thread.onSpinWait();
            }
            step = 3;
            secondWait.awaitAdvance(0);
            throw new SQLException("no connection");
        }

        /** A later attempt sees nothing, so that only the first can interrupt. */
        @Override
        public StackTraceElement[] getStackTrace() {
            if (looked.getCount() == 0) {
                return new StackTraceElement[0];
            }
            canceller = currentThread();
            try {
                return firstLook();
            } finally {
                looked.countDown();
            }
        }

        @Override
        public void interrupt() {
            if (currentThread() != this) { // a phaser sets the flag again
                interrupts.incrementAndGet();
            }
            super.interrupt();
        }

        final StackTraceElement[] stack() {
            return super.getStackTrace();
        }

        final void wake() {
            firstWait.forceTermination();
            until(() -> step == 2);
        }

        final void parkAgain() {
            busy = false;
            until(() -> step == 3 && getState() == State.WAITING);
        }

        final void letThePoolAnswer() {
            firstWait.forceTermination();
            busy = false;
            secondWait.forceTermination();
        }

        final int interruptsAtTheFirstAttempt() throws InterruptedException {
            start();
            try {
                until(() -> step == 1 && getState() == State.WAITING);
                lease.cancel();
                await(looked);
                until(() -> !isIn(canceller.getStackTrace(), "interruptIfParked"));
            } finally {
                letThePoolAnswer();
            }
            Call.assertEnding(lease, failureOf(outcome));
            assertFalse(leftInterrupted, "the interrupt flag was left set");
            return interrupts.get();
        }
    }
}
