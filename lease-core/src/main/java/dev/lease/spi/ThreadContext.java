package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.Registration;
import dev.lease.internal.tree.AbstractLease;
import dev.lease.internal.tree.Ambient;

/**
 * Thread-locals that travel with a lease, such as a logging or tracing context. Wherever that lease or a descendant is
 * made {@linkplain Lease#current() current}, they are set too, and restored afterwards. Every blocking bridge makes its
 * lease current, so no adapter needs to know of them.
 */
@FunctionalInterface
public interface ThreadContext {

    /**
     * Sets the thread-locals on the calling thread. It may be called on many threads at once. What it throws goes to
     * {@link LeaseErrors}, and the lease is made current all the same.
     *
     * @return restores what was there before; it is closed once, on the same thread
     */
    Registration enter();

    /**
     * {@return a lease that lives exactly as long as the given one, and carries the context} It replaces any context of
     * the same class that the lease carries. Those of other classes stay, and are entered first.
     *
     * @param lease any lease
     * @param context what to enter
     */
    static Lease attach(Lease lease, ThreadContext context) {
        requireNonNull(lease, "lease");
        return ((AbstractLease) lease)
                .withContext(requireNonNull(context, "context").getClass(), context::enter);
    }

    /**
     * Replaces this thread's current lease, for a library that saves and restores thread-locals by itself. Unlike {@link
     * Lease#makeCurrent}, it enters no context and leaves nothing to close: undo it by switching back.
     *
     * @param lease the lease to make current
     */
    static void switchCurrentLease(Lease lease) {
        Ambient.switchTo(requireNonNull(lease, "lease"));
    }
}
