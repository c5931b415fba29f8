package dev.lease.internal.tree;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.internal.errors.Reporting;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The thread's current lease. An instance is one stay of a lease as current. */
public final class Ambient implements Registration {
    /*
     * The stays of a thread are a stack. Closing one also closes those above it, so stays may be closed in any order,
     * and one that is never closed goes with the stay around it.
     *
     * A bare stay has no handle and enters no context. It stands for a lease that was switched to, and the next switch
     * replaces it.
     *
     * Code that opens stays and never closes them must not fill the heap. So at MAX_HEIGHT the thread forgets the stack,
     * and keeps only its lease, in a bare stay. The handles still lead down the forgotten part.
     */

    private static final int MAX_HEIGHT = 256;

    /** Null when no stay is open, so that an idle pooled thread refers to no class of ours. */
    private static final ThreadLocal<@Nullable Ambient> TOP = new ThreadLocal<>();

    private final Thread thread = Thread.currentThread();
    private final Lease lease;
    private final @Nullable Ambient below;
    private final int height;
    private final boolean bare;
    private List<Registration> contexts = List.of();
    private boolean closed;

    private Ambient(Lease lease, @Nullable Ambient below, boolean bare) {
        this.lease = lease;
        this.below = below;
        this.height = below == null ? 1 : below.height + 1;
        this.bare = bare;
    }

    /** {@return this thread's current lease} */
    public static Lease current() {
        return leaseOf(TOP.get());
    }

    /** Replaces the current lease until the next switch, or until the stay around this call is closed. */
    public static void switchTo(Lease lease) {
        Ambient top = TOP.get();
        Ambient base = top != null && top.bare ? top.below : top;
        TOP.set(leaseOf(base) == lease ? base : new Ambient(lease, base, true));
    }

    static Registration enter(AbstractLease lease) {
        Ambient top = TOP.get();
        Ambient stay = new Ambient(
                lease, top != null && top.height >= MAX_HEIGHT ? new Ambient(top.lease, null, true) : top, false);
        TOP.set(stay);
        if (!lease.environment.contexts.isEmpty()) {
            stay.enterContexts(lease.environment.contexts);
            TOP.set(stay); // a context may have switched to the lease that was current when it was captured
        }
        return stay;
    }

    private void enterContexts(List<Environment.Context> carried) {
        List<Registration> entered = new ArrayList<>(carried.size());
        contexts = entered;
        for (Environment.Context context : carried) {
            Reporting.run(() -> entered.add(requireNonNull(context.entrance().get(), "a ThreadContext returned null")));
        }
    }

    @Override
    public boolean remove() {
        if (Thread.currentThread() != thread) {
            throw new IllegalStateException("a lease made current on " + thread + " must be restored on that thread");
        }
        Ambient top = TOP.get();
        if (closed || top == null || (top != this && isAboveAClosedStay())) {
            leaveContexts();
            return false;
        }
        for (Ambient stay = top; stay != null && stay != this; stay = stay.below) {
            stay.leaveContexts();
        }
        leaveContexts();
        TOP.set(below);
        return true;
    }

    private boolean isAboveAClosedStay() {
        Ambient stay = below;
        while (stay != null && !stay.closed) {
            stay = stay.below;
        }
        return stay != null;
    }

    private void leaveContexts() {
        if (!closed) {
            closed = true;
            for (int i = contexts.size() - 1; i >= 0; i--) {
                Reporting.run(contexts.get(i)::close);
            }
        }
    }

    private static Lease leaseOf(@Nullable Ambient stay) {
        return stay == null ? View.BACKGROUND : stay.lease;
    }
}
