package dev.lease.jdk;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;

/**
 * Owns a lease that ends as {@link Reason#SHUTDOWN} when the JVM starts to shut down: on SIGTERM, Ctrl-C or {@link
 * System#exit}. The JVM is then held until this object is closed and the lease's listeners have run, or until a grace
 * period is over.
 *
 * <p>Open it in a {@code try} block round the whole of {@code main}, and clean up inside that block. Call {@code
 * System.exit} only after the block: inside it, the call would wait out the grace for its own thread.
 */
public final class ShutdownLease implements AutoCloseable {
    /*
     * The JVM lives as long as the hook does. The hook leaves the cancel, and the wait for close(), to a second thread,
     * so that the grace also bounds a listener that blocks.
     */

    private final CancellableLease lease;
    private final long graceNanos;
    private final CountDownLatch closed = new CountDownLatch(1);
    private final Thread hook = new Thread(this::holdForGrace, "lease-shutdown-hook");

    private ShutdownLease(Lease parent, Duration grace) {
        requireNonNull(parent, "parent");
        if (requireNonNull(grace, "grace").isNegative()) {
            throw new IllegalArgumentException("grace must not be negative: " + grace);
        }
        lease = parent.withCancel("process");
        graceNanos = NANOSECONDS.convert(grace);
    }

    /**
     * {@return a new owner, whose lease is a child of {@link Lease#background()}}
     *
     * @param grace the longest that the JVM is held
     * @throws IllegalArgumentException if the grace is negative
     */
    public static ShutdownLease open(Duration grace) {
        return open(Lease.background(), grace);
    }

    /**
     * {@return a new owner, whose lease is a child of the given one} If the JVM is shutting down already, the lease has
     * ended and the JVM is not held.
     *
     * @param parent gives the lease its values and clock
     * @param grace the longest that the JVM is held, in real time
     * @throws IllegalArgumentException if the grace is negative
     */
    public static ShutdownLease open(Lease parent, Duration grace) {
        ShutdownLease owner = new ShutdownLease(parent, grace);
        try {
            Runtime.getRuntime().addShutdownHook(owner.hook);
        } catch (IllegalStateException shuttingDown) {
            owner.lease.cancel(Reason.SHUTDOWN, null);
        }
        return owner;
    }

    /** {@return the lease to run the application under} */
    public Lease lease() {
        return lease;
    }

    /** Says that the owner has finished: ends the lease as {@link Reason#CLOSED} if it is active, and lets the JVM go. */
    @Override
    public void close() {
        lease.close();
        closed.countDown();
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException ignored) {
            // The hook is running, and has just been released.
        }
    }

    private void holdForGrace() {
        Thread stopping = new Thread(this::stop, "lease-shutdown");
        stopping.setDaemon(true);
        stopping.start();
        try {
            NANOSECONDS.timedJoin(stopping, graceNanos);
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
        }
    }

    private void stop() {
        lease.cancel(Reason.SHUTDOWN, null);
        try {
            closed.await();
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
        }
    }
}
