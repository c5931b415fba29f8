package dev.lease.spi;

import dev.lease.Ending;
import dev.lease.Registration;
import dev.lease.internal.errors.Reporting;
import dev.lease.internal.tree.Staged;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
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

    private static final long BRIEFLY_NANOS = 10_000_000;

    private static final ThreadLocal<@Nullable Scope> SCOPE = new ThreadLocal<>();
    private static final ThreadLocal<@Nullable Binding> STOPPING = new ThreadLocal<>();

    /** Null once the binding is over. Racy: a binding that is over does nothing when it is called. */
    @Nullable
    Binding binding;

    /** Set before the binding starts. */
    @Nullable
    Enclosure outer;

    /** Whether the lease or the consumer has won, so that the stop action has run or will. */
    volatile boolean doomed;

    /** The thread that is subscribing to the work, and the one that is failing the consumer. Racy hints. */
    @Nullable
    Thread subscriber;

    @Nullable
    Thread teller;

    /** What {@link CancelWait} goes by. They are written before `stopped`, or before the start. */
    boolean entered;

    boolean sentCancelAway;
    boolean mayBeOutermost;

    /** When the binding was over, or zero. The clock is read only if another was nested in it. */
    volatile long overAt;

    /** The binding, for the sake of its discard hook, as long as anything else refers to it. */
    private volatile @Nullable WeakReference<Binding> lasting;

    private volatile @Nullable Thread stopper;
    private volatile boolean stopped;
    private volatile @Nullable List<Runnable> waiting;

    Enclosure(Binding binding) {
        this.binding = binding;
    }

    /** A stretch of one thread's work in which new bindings are nested in this one. */
    private static final class Scope implements Registration {
        final Enclosure enclosure;
        final Binding binding;
        final @Nullable Pipeline pipeline;
        final @Nullable Scope around = SCOPE.get();
        private boolean closed;

        Scope(Enclosure enclosure, Binding binding, @Nullable Pipeline pipeline) {
            this.enclosure = enclosure;
            this.binding = binding;
            this.pipeline = pipeline;
        }

        /** A stream's source can go on subscribing after it has been stopped, until a late cancel reaches it. */
        boolean isInConsumer() {
            if (pipeline != null && pipeline.isEmitting()) {
                return true;
            }
            return enclosure.binding == null
                    && (pipeline == null || !enclosure.doomed || enclosure.teller == Thread.currentThread());
        }

        @Override
        public boolean remove() {
            if (closed) {
                return false;
            }
            closed = true;
            enclosure.subscriber = null;
            SCOPE.set(around);
            return true;
        }
    }

    Registration enter(Binding owner, @Nullable Pipeline pipeline) {
        Scope scope = new Scope(this, owner, pipeline);
        entered = true;
        subscriber = Thread.currentThread();
        SCOPE.set(scope);
        return scope;
    }

    /** The innermost scope's enclosure, passing over those whose consumers are reacting to their outcome. */
    static @Nullable Enclosure admitOnThisThread() {
        Scope scope = SCOPE.get();
        while (scope != null && scope.isInConsumer()) {
            scope = scope.around;
        }
        return scope == null ? null : scope.enclosure.admit(scope.binding);
    }

    /** Notes that something is nested in this enclosure of that binding. */
    Enclosure admit(Binding owner) {
        if (lasting == null) {
            lasting = new WeakReference<>(owner);
        }
        return this;
    }

    @Nullable
    Binding lastingBinding() {
        WeakReference<Binding> reference = lasting;
        return reference == null ? null : reference.get();
    }

    void letGo() {
        if (lasting != null) {
            overAt = CancelWait.now() | 1;
        }
        binding = null;
    }

    /** The binding whose stop action is running on this thread, innermost first. */
    static @Nullable Binding stoppingHere() {
        return STOPPING.get();
    }

    boolean isEnding() {
        Binding open = binding;
        return open != null && !open.lease().isActive();
    }

    List<Enclosure> andAround() {
        List<Enclosure> all = new ArrayList<>(around());
        all.add(this);
        return all;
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

    void runStopAction(
            Binding owner, @Nullable Binding before, @Nullable Runnable action, @Nullable Pipeline pipeline) {
        try {
            stopper = Thread.currentThread();
            STOPPING.set(owner);
            if (action != null) {
                Reporting.run(action);
            }
            if (pipeline != null) {
                Reporting.run(() -> CancelWait.workStopped(owner, this, pipeline));
            }
        } finally {
            stopped = true;
            stopper = null;
            STOPPING.set(before);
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

    void awaitStopBriefly() {
        long start = System.nanoTime();
        while (doomed && !stopped && !isStoppingHere() && System.nanoTime() - start < BRIEFLY_NANOS) {
            LockSupport.parkNanos(BRIEFLY_NANOS / 200);
        }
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
