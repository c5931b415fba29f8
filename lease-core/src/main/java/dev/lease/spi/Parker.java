package dev.lease.spi;

import java.util.concurrent.CancellationException;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Where the blocking end of a stream waits for the other end, one thread at a time. Waking takes no lock, since it is
 * done from event loops. Waiting pins no carrier and starves no {@link ForkJoinPool}.
 */
final class Parker implements ForkJoinPool.ManagedBlocker {
    /*
     * The waiter writes `parked` and then reads its condition; the waker writes the condition and then reads `parked`.
     * All four are volatile accesses, so at least one of them sees the other.
     */

    /** About as long as it takes to wake a parked thread. */
    private static final int SPINS = Runtime.getRuntime().availableProcessors() > 1 ? 128 : 0;

    private final AtomicReference<@Nullable Thread> parked = new AtomicReference<>();
    private final BooleanSupplier ready;

    Parker(BooleanSupplier ready) {
        this.ready = ready;
    }

    /** Returns once the condition holds or this thread is interrupted, and leaves the flag as it is. */
    void await() {
        for (int i = 0; i < SPINS; i++) {
            if (ready.getAsBoolean()) {
                return;
            }
            Thread.onSpinWait();
        }
        try {
            ForkJoinPool.managedBlock(this);
        } catch (RejectedExecutionException noSpareThread) {
            block();
        } catch (InterruptedException poolIsStopping) {
            Thread.currentThread().interrupt();
        }
    }

    void wake() {
        if (parked.get() != null) {
            LockSupport.unpark(parked.getAndSet(null));
        }
    }

    @Override
    public boolean isReleasable() {
        return ready.getAsBoolean() || Thread.currentThread().isInterrupted();
    }

    @Override
    public boolean block() {
        for (parked.set(Thread.currentThread()); !isReleasable(); parked.set(Thread.currentThread())) {
            LockSupport.park(this);
        }
        parked.set(null);
        return true;
    }

    /** What a method that cannot throw {@link InterruptedException} throws in its place. */
    static CancellationException interrupted(String verb) {
        CancellationException cancelled = new CancellationException(verb + " was interrupted");
        cancelled.initCause(new InterruptedException());
        return cancelled;
    }

    /** Refuses the threads that RxJava, Reactor and Vert.x share among all their work. The core can only go by name. */
    static void requireThreadMayBlock(String verb) {
        Thread thread = Thread.currentThread();
        if (isMarkedNonBlocking(thread.getClass()) || thread.getName().startsWith("vert.x-eventloop-thread-")) {
            throw new IllegalStateException(
                    verb + " would block " + thread.getName()
                            + ", a non-blocking thread that other work shares; call it on a virtual thread or a pool for blocking work");
        }
    }

    private static boolean isMarkedNonBlocking(@Nullable Class<?> type) {
        if (type == null) {
            return false;
        }
        for (Class<?> marker : type.getInterfaces()) {
            if (marker.getName().endsWith(".schedulers.NonBlockingThread")
                    || marker.getName().endsWith("reactor.core.scheduler.NonBlocking")) {
                return true;
            }
        }
        return isMarkedNonBlocking(type.getSuperclass());
    }
}
