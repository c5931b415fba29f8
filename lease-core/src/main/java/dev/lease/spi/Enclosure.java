package dev.lease.spi;

import dev.lease.Ending;
import dev.lease.Registration;
import dev.lease.internal.errors.Reporting;
import dev.lease.internal.tree.Staged;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What the tree, and the bindings nested in a {@link Binding}, know of it. Shared work can outlive the binding that first
 * subscribed to it, so this lets go of the binding when that is over.
 */
final class Enclosure extends Staged {
    /*
     * The stopping thread writes `stopped` and then reads `waiting`; a thread that would wait does the reverse. The
     * monitor guards the list's contents.
     */

    /** How far out a binding looks, so that a deep nest costs no more than a shallow one. */
    private static final int MAX_LOOK = 64;

    private static final ThreadLocal<@Nullable Scope> SCOPE = new ThreadLocal<>();

    /** Null once the binding is over. Racy: a binding that is over does nothing when it is called. */
    @Nullable
    Binding binding;

    /** Set before the binding starts. */
    @Nullable
    Enclosure outer;

    /** Whether the lease or the consumer has won, so that the stop action has run or will. */
    volatile boolean doomed;

    private volatile @Nullable Thread stopper;
    private volatile boolean stopped;
    private volatile @Nullable List<Runnable> waiting;

    Enclosure(Binding binding) {
        this.binding = binding;
    }

    /** A stretch of one thread's work in which new bindings are nested in this one. */
    private static final class Scope implements Registration {
        final Enclosure enclosure;
        final @Nullable Scope around = SCOPE.get();
        private boolean closed;

        Scope(Enclosure enclosure) {
            this.enclosure = enclosure;
        }

        @Override
        public boolean remove() {
            if (closed) {
                return false;
            }
            closed = true;
            SCOPE.set(around);
            return true;
        }
    }

    Registration enter() {
        Scope scope = new Scope(this);
        SCOPE.set(scope);
        return scope;
    }

    /** The innermost scope's enclosure, passing over those whose consumers are reacting to their outcome. */
    static @Nullable Enclosure ofThisThread() {
        Scope scope = SCOPE.get();
        while (scope != null && scope.enclosure.binding == null) {
            scope = scope.around;
        }
        return scope == null ? null : scope.enclosure;
    }

    /** The enclosures around this one, outermost first, as far as the nearest whose work has been stopped. */
    List<Enclosure> around() {
        if (outer == null) {
            return List.of();
        }
        List<Enclosure> found = new ArrayList<>();
        for (Enclosure next = outer; next != null && found.size() < MAX_LOOK; next = next.outer) {
            found.add(next);
            if (next.stopped && next.binding == null) {
                break;
            }
        }
        Collections.reverse(found);
        return found;
    }

    void runStopAction(@Nullable Runnable action) {
        stopper = Thread.currentThread();
        try {
            if (action != null) {
                Reporting.run(action);
            }
        } finally {
            stopped = true;
            stopper = null;
        }
        if (waiting != null) {
            takeWaiting().forEach(Reporting::run);
        }
    }

    boolean isStopping() {
        return stopper != null;
    }

    boolean isStoppingHere() {
        return stopper == Thread.currentThread();
    }

    /** Leaves an action to be run when the stop action has returned. False if there is nothing to wait for. */
    boolean afterStop(Runnable action) {
        if (!doomed || stopped || isStoppingHere()) {
            return false;
        }
        synchronized (this) {
            List<Runnable> actions = waiting;
            if (actions == null) {
                actions = new ArrayList<>();
                waiting = actions;
            }
            if (stopped) {
                return false;
            }
            actions.add(action);
            return true;
        }
    }

    private synchronized List<Runnable> takeWaiting() {
        List<Runnable> actions = waiting;
        waiting = null;
        return actions == null ? List.of() : actions;
    }

    @Override
    public void mark() {
        Binding open = binding;
        if (open != null) {
            open.mark();
        }
    }

    @Override
    public void stop() {
        Binding open = binding;
        if (open != null) {
            open.stop();
        }
    }

    @Override
    public void prepare() {
        Binding open = binding;
        if (open != null) {
            open.prepare();
        }
    }

    @Override
    public void accept(Ending ending) {
        Binding open = binding;
        if (open != null) {
            open.fail();
        }
    }

    @Override
    public boolean hasConsumer() {
        Binding open = binding;
        return open != null && open.hasConsumer();
    }

    @Override
    public void settle() {
        Binding open = binding;
        if (open != null) {
            open.settle();
        }
    }

    @Override
    public void addedLate() {
        Binding open = binding;
        if (open != null) {
            open.check();
        }
    }
}
