package dev.lease.spi;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Threads;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(LeaseExtension.class)
class InterruptFenceTest {
    @Test
    void interruptsInsideTheBlockAndClearsItsOwnFlag(CancellableLease root) {
        InterruptFence fence = InterruptFence.open(root);
        assertFalse(Thread.currentThread().isInterrupted());
        root.cancel();
        assertTrue(Thread.currentThread().isInterrupted());
        fence.close();
        assertFalse(Thread.interrupted());
        Thread.currentThread().interrupt();
        fence.close();
        assertTrue(Thread.interrupted());
    }

    @Test
    void neverInterruptsAfterTheBlock(Lease root) {
        CancellableLease lease = root.withCancel();
        InterruptFence.open(lease).close();
        assertEquals(0, LeaseTree.of(root).listeners());
        lease.cancel();
        assertFalse(Thread.interrupted());
    }

    @Test
    void leavesSomeoneElsesInterruptSet(CancellableLease root) {
        try (InterruptFence fence = InterruptFence.open(root)) {
            Thread.currentThread().interrupt();
            root.cancel();
        }
        assertTrue(Thread.interrupted());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void anInnerFenceDoesNotSwallowAnOuterOnesInterrupt(boolean innerEndsFirst, CancellableLease root) {
        CancellableLease child = root.withCancel();
        try (InterruptFence outer = InterruptFence.open(root)) {
            try (InterruptFence inner = InterruptFence.open(child)) {
                (innerEndsFirst ? child : root).cancel();
                root.cancel();
            }
            assertTrue(Thread.currentThread().isInterrupted());
        }
        assertFalse(Thread.interrupted());
    }

    @Test
    void closeWaitsOutAnInterruptInFlight(CancellableLease root) throws Exception {
        CountDownLatch opened = new CountDownLatch(1);
        CountDownLatch inFlight = new CountDownLatch(1);
        FutureTask<Boolean> interruptedAfter = new FutureTask<>(() -> {
            try (InterruptFence fence = InterruptFence.open(root)) {
                opened.countDown();
                Waits.pass(inFlight);
            }
            return Thread.interrupted();
        });
        Thread guarded = new Thread(interruptedAfter) {
            @Override
            public void interrupt() {
                inFlight.countDown();
                Waits.until(
                        "it is closing",
                        () -> getState() == State.BLOCKED
                                && Stream.of(getStackTrace())
                                        .anyMatch(frame -> frame.getMethodName().equals("close")));
                super.interrupt();
            }
        };
        guarded.start();
        Waits.pass(opened);
        root.cancel();
        assertFalse(interruptedAfter.get(30, TimeUnit.SECONDS));
    }

    @Test
    void leavesNoFlagWhenTheBlockTakesSomeoneElsesInterruptAsTheLeaseEnds(CancellableLease root) throws Exception {
        FutureTask<Boolean> interruptedAfter = new FutureTask<>(() -> {
            try (InterruptFence fence = InterruptFence.open(root)) {
                Thread.currentThread().interrupt();
                root.cancel();
            }
            return Thread.interrupted();
        });
        new Thread(interruptedAfter) {
            // The flag is taken just after the fence has looked at it.
            @Override
            public boolean isInterrupted() {
                return Thread.interrupted();
            }
        }.start();
        assertFalse(interruptedAfter.get(30, TimeUnit.SECONDS));
    }

    @Test
    void belongsToItsThread(Lease root) {
        try (InterruptFence fence = InterruptFence.open(root)) {
            Threads.Running<Object> other = Threads.start(Executors.callable(fence::close));
            assertInstanceOf(
                    IllegalStateException.class,
                    assertThrows(ExecutionException.class, other::result).getCause());
        }
    }
}
