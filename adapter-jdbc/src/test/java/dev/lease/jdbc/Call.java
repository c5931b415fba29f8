package dev.lease.jdbc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.fixtures.Waits;
import java.sql.SQLException;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;

/** A blocking call under a lease, on a thread of its own. */
final class Call<T> {
    enum On {
        PLATFORM_THREAD,
        VIRTUAL_THREAD
    }

    final Thread thread;
    private final Lease lease;
    private final FutureTask<T> task;
    private volatile boolean leftInterrupted;

    private Call(On kind, Lease lease, Callable<T> work) throws ReflectiveOperationException {
        this.lease = lease;
        task = new FutureTask<>(() -> {
            try {
                return lease.call(work);
            } finally {
                leftInterrupted = Thread.currentThread().isInterrupted();
            }
        });
        if (kind == On.VIRTUAL_THREAD) {
            assumeTrue(Runtime.version().feature() >= 21, "this JDK has no virtual threads");
            thread = (Thread)
                    Thread.class.getMethod("startVirtualThread", Runnable.class).invoke(null, task);
        } else {
            thread = new Thread(task);
            thread.setDaemon(true);
            thread.start();
        }
    }

    static <T> Call<T> start(Lease lease, Callable<T> work) throws ReflectiveOperationException {
        return start(On.PLATFORM_THREAD, lease, work);
    }

    static <T> Call<T> start(On kind, Lease lease, Callable<T> work) throws ReflectiveOperationException {
        return new Call<>(kind, lease, work);
    }

    /** Asserts that work on this thread fails with the lease's ending. */
    static SQLException assertEnds(Lease lease, Callable<?> work) {
        return assertEnding(lease, assertThrows(SQLException.class, () -> lease.call(work)));
    }

    static SQLException assertEnding(Lease lease, Throwable failure) {
        SQLException exception = assertInstanceOf(SQLException.class, failure);
        assertSame(lease.ending().orElseThrow(), Ending.find(exception).orElseThrow(() -> new AssertionError(failure)));
        assertEquals("57014", exception.getSQLState());
        return exception;
    }

    T result() throws Exception {
        return Waits.resultOf(task);
    }

    Throwable failure() {
        return Waits.failureOf(task);
    }

    SQLException assertEnded() {
        SQLException ending = assertEnding(lease, failure());
        assertFalse(leftInterrupted, "the interrupt flag was left set");
        return ending;
    }

    boolean isDone() {
        return task.isDone();
    }

    boolean leftInterrupted() {
        return leftInterrupted;
    }

    /** Waits until the thread is parked with a method on its stack, which is named in part. */
    void awaitParkedIn(String method) {
        Waits.until("the call waits in " + method, () -> {
            assertFalse(isDone(), "the call has returned");
            boolean inside = false;
            for (StackTraceElement frame : thread.getStackTrace()) {
                inside |= (frame.getClassName() + "." + frame.getMethodName()).contains(method);
            }
            return inside && thread.getState().name().endsWith("WAITING");
        });
    }

    /** Waits until the adapter has tried to stop a call, and is pausing before it tries again. */
    static void awaitACancelSent() {
        Waits.until("an attempt to stop the call", Call::aCancellerIsBetweenAttempts);
    }

    private static boolean aCancellerIsBetweenAttempts() {
        for (StackTraceElement[] stack : Thread.getAllStackTraces().values()) {
            for (int i = 1; i < stack.length; i++) {
                if (stack[i].getMethodName().equals("cancelUntilOver")
                        && stack[i - 1].getMethodName().equals("await")) {
                    return true;
                }
            }
        }
        return false;
    }
}
