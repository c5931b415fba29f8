package dev.lease.internal.tree;

import static java.util.Objects.requireNonNull;

import dev.lease.LeaseErrors;
import dev.lease.Registration;
import dev.lease.internal.timer.Repeatable;
import dev.lease.internal.timer.SecondChance;
import dev.lease.internal.timer.SystemClock;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Tells one ending to everyone who is listening for it. */
public final class Sweep implements Repeatable {
    /*
     *     NEW --> COLLECTING --> STOPPING --> TELLING --> gone
     *
     * COLLECTING is the Harvest: it marks every staged listener, which is a binding or a fence. Then waiters are woken.
     * STOPPING runs every stop action, and TELLING fails the consumers and runs users' listeners. A stop action cancels
     * the bindings nested in its work, and those are then not told. So the outermost binding decides, and nobody needs to
     * know which one that is.
     *
     * One thread at a time is the `owner`. For a call, that is the caller. For a deadline or a grace it is whoever comes
     * first: a timer, or the lease's owner as it closes.
     *
     * A binding may find the ending for itself, on any thread (join). If the sweep has an owner, the binding is left to
     * it. If no timer has come yet, that thread borrows the sweep: it stops everything, tells only the binding that its
     * own is nested in, and gives the rest back to a timer that it has set for the purpose. The Watchdog sees to it that
     * no binding waits for an owner who is blocked.
     *
     * An owner that runs out of heap or stack lets go, and a timer thread goes on from the same step. A listener may
     * also call back in, to have the remainder told before it blocks. So every step can be made twice, and the loops
     * look at the fields again after each.
     *
     * The monitor guards changes of `owner`, and `borrowed`, `reclaimed` and `standIn`.
     */

    static final int NEW = 0;
    static final int COLLECTING = 1;
    static final int STOPPING = 2;
    static final int TELLING = 3;

    /** How long a timer waits for a thread that has borrowed the sweep. */
    private static final long LOAN_MILLIS = 50;

    private static final long NAP_NANOS = 20_000;

    private static final Cascade<Remainder> NESTED = new Cascade<>();

    private final End ending;
    private final Node source;
    private final Harvest harvest;
    private final Watchdog watchdog = new Watchdog(this);
    private final SecondChance secondChance = new SecondChance();
    private final Remainder remainder = new Remainder();

    private volatile int phase;
    private volatile @Nullable Thread owner;

    /** The next listener of this phase. */
    private int next;

    private boolean borrowed;
    private boolean reclaimed;
    private @Nullable Registration standIn;

    private Sweep(End ending, @Nullable Thread owner) {
        this.ending = ending;
        this.source = requireNonNull(ending.source);
        this.harvest = new Harvest(ending, source);
        this.owner = owner;
    }

    /** Makes the sweep for a call before the call takes effect, so that a full heap fails the call as a whole. */
    static void reserve(End proposed) {
        proposed.attach(new Sweep(proposed, Thread.currentThread()));
    }

    /** Tells an ending, unless another thread does. Only a thread that is {@code entitled} may be the one to begin. */
    static void tell(End ending, boolean entitled) {
        Sweep sweep = entitled ? unfinished(ending) : ending.sweep();
        if (sweep != null && sweep.acquire(entitled)) {
            sweep.proceed();
        }
    }

    /** Settles a staged listener whose lease has this ending, but not before the other bindings under it are stopped. */
    static void join(End ending, Staged listener) {
        Sweep sweep = unfinished(ending);
        if (sweep != null && sweep.borrow()) {
            sweep.lead(listener);
        } else if (sweep == null || sweep.isFreeToTell() || !sweep.watchdog.keep(listener)) {
            listener.settle();
        }
    }

    /** Returns once the bindings under an ending are marked, so that what this thread does next cannot pass them. */
    static void awaitMarks(End ending) {
        Sweep sweep = unfinished(ending);
        if (sweep == null || sweep.phase >= STOPPING) {
            return;
        }
        if (sweep.borrow()) {
            sweep.lead(null);
        }
        // It parks, because virtual threads that only yield can keep a virtual owner off every carrier for good.
        boolean interrupted = false;
        for (Thread other = sweep.owner;
                sweep.phase < STOPPING && other != null && other != Thread.currentThread() && !Watchdog.isParked(other);
                other = sweep.owner) {
            interrupted |= Thread.interrupted();
            LockSupport.parkNanos(sweep, NAP_NANOS);
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /** Tells what is left of the endings that this thread is in the middle of telling. Returns whether there are any. */
    public static boolean tellRemainder() {
        return NESTED.hurry(Remainder::giveAway);
    }

    /** The ending's sweep, made if need be; or null if it is over, or nobody listens. */
    private static @Nullable Sweep unfinished(End ending) {
        Node source = ending.source;
        // The watch is read first: a sweep is attached before it takes the watch away.
        if (source != null && (source.watch != null || source.relay != null) && ending.isUntold()) {
            ending.attach(new Sweep(ending, null));
        }
        return ending.sweep();
    }

    private synchronized boolean acquire(boolean entitled) {
        Thread self = Thread.currentThread();
        if (owner == null ? !entitled && phase == NEW : owner != self || phase != NEW) {
            return false;
        }
        own(self);
        return true;
    }

    private void own(Thread thread) {
        owner = thread;
        if (phase == NEW) {
            phase = COLLECTING;
        }
    }

    /** The task of the timer that stands in for a borrower, and of the second chance. */
    @Override
    public void run() {
        if (reclaim()) {
            proceed();
        }
    }

    private synchronized boolean reclaim() {
        Thread self = Thread.currentThread();
        if (borrowed && owner != self) {
            try {
                long giveUp = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(LOAN_MILLIS);
                for (long left = giveUp - System.nanoTime(); borrowed && left > 0; left = giveUp - System.nanoTime()) {
                    TimeUnit.NANOSECONDS.timedWait(this, left);
                }
            } catch (InterruptedException interrupt) {
                self.interrupt();
            }
        }
        reclaimed = true;
        // In TELLING a borrower is in its own consumer, and no longer touches the sweep.
        if (owner != null && !(borrowed && phase == TELLING)) {
            return false;
        }
        borrowed = false;
        own(self);
        return true;
    }

    private void proceed() {
        try {
            collect();
            if (!NESTED.run(remainder) && harvest.staged > 0) {
                watchdog.guard(harvest.listeners); // the caller may now wait for a consumer that it takes to be told
            }
        } catch (VirtualMachineError exhausted) {
            owner = null; // before any call, which could overflow too
            secondChance.take(this);
        } catch (RuntimeException | Error clockFailure) {
            owner = null;
            throw clockFailure;
        }
    }

    private void collect() {
        if (phase == COLLECTING) {
            harvest.collect();
            for (int i = 0; i < harvest.wakers.size(); i++) {
                harvest.wakers.get(i).fire(ending);
            }
            if (harvest.staged > 0 && harvest.listeners.size() > 1) {
                watchdog.guard(harvest.listeners);
            }
            phase = STOPPING;
        }
    }

    /** Runs the stop actions. Returns the outermost of the listeners that cancelled {@code inner}, or else that. */
    private @Nullable Staged stopAll(@Nullable Staged inner) {
        Staged outermost = inner;
        while (isAt(STOPPING)) {
            int at = next;
            if (harvest.staged == 0 || at == harvest.listeners.size()) {
                next = 0;
                phase = TELLING;
                break;
            }
            Staged listener = harvest.listeners.get(at).staged();
            if (listener != null) {
                boolean wanted = outermost != null && outermost.hasConsumer();
                listener.stop();
                if (wanted && !requireNonNull(outermost).hasConsumer()) {
                    outermost = listener;
                }
            }
            if (isAt(STOPPING)) {
                next = at + 1;
            }
        }
        return outermost;
    }

    private boolean isAt(int step) {
        return phase == step && owner == Thread.currentThread();
    }

    private void tellAll() {
        for (int i = 0; i < harvest.traces.size() && isAt(TELLING); i++) {
            harvest.traces.get(i).ended(ending.visible());
        }
        List<Listener> all = harvest.listeners;
        for (int at = next; at < all.size() && isAt(TELLING); at = Math.max(at + 1, next)) {
            next = at;
            fire(all.get(at));
        }
        if (!isAt(TELLING)) {
            return;
        }
        for (Staged late = watchdog.nextOrClose(null); late != null; late = watchdog.nextOrClose(late)) {
            late.settle();
        }
        for (int i = 0; i < harvest.sequels.size(); i++) {
            tell(harvest.sequels.get(i), true);
        }
        ending.markTold();
        Registration timer;
        synchronized (this) {
            timer = standIn;
        }
        Watch.cancel(timer);
    }

    /** A staged listener is used up only once it has returned, so that it is told again if it met a full heap or stack. */
    private void fire(Listener listener) {
        Staged staged = listener.staged();
        if (staged == null) {
            listener.fire(ending);
            return;
        }
        try {
            Tracer.runListener(staged, ending.visible());
        } catch (VirtualMachineError exhausted) {
            throw exhausted;
        } catch (Throwable error) {
            LeaseErrors.report(error);
        }
        listener.remove();
    }

    /** The part that runs users' code, which may end further leases. */
    private final class Remainder implements Runnable {
        @Override
        public void run() {
            if (owner != Thread.currentThread()) {
                return;
            }
            try {
                stopAll(null);
                tellAll();
            } catch (VirtualMachineError exhausted) {
                owner = null;
                secondChance.take(Sweep.this);
            }
        }

        void giveAway() {
            if (owner == Thread.currentThread() && ending.sweep() != null) {
                owner = null;
                SystemClock.INSTANCE.schedule(System.nanoTime(), Sweep.this);
            }
        }
    }

    /** Takes a sweep that waits for a timer. The stand-in is set first, so that a timer that finds it taken may leave. */
    private boolean borrow() {
        boolean needsStandIn;
        synchronized (this) {
            if (owner != null || reclaimed || !ending.isToldByTimer()) {
                return false;
            }
            needsStandIn = standIn == null;
        }
        Registration spare = needsStandIn ? source.clock().schedule(ending.instant, this) : null;
        boolean taken;
        synchronized (this) {
            taken = owner == null && !reclaimed;
            if (taken) {
                borrowed = true;
                own(Thread.currentThread());
                if (standIn == null) {
                    standIn = spare;
                    spare = null;
                }
            }
        }
        Watch.cancel(spare);
        return taken;
    }

    private void lead(@Nullable Staged listener) {
        try {
            collect();
            if (listener != null) {
                requireNonNull(stopAll(listener)).settle();
                listener.settle();
            }
        } finally {
            if (!giveBack()) {
                proceed();
            }
        }
    }

    /** Returns false if this thread must finish the sweep: nothing is left for the stand-in, or it has come and gone. */
    private synchronized boolean giveBack() {
        if (!borrowed || owner != Thread.currentThread()) {
            return true;
        }
        borrowed = false;
        notifyAll();
        if (reclaimed || (phase == TELLING && isAllTold())) {
            return false;
        }
        owner = null;
        return true;
    }

    private boolean isAllTold() {
        List<Listener> all = harvest.listeners;
        while (next < all.size() && all.get(next).isSpent()) {
            next++;
        }
        return next == all.size() && harvest.sequels.isEmpty() && watchdog.keepsNobody();
    }

    /** Whether a binding can be told now without meeting another signal of this ending in some operator. */
    private boolean isFreeToTell() {
        Thread telling = owner;
        return phase == TELLING && (telling == Thread.currentThread() || Watchdog.isParked(telling));
    }

    boolean isTelling() {
        return phase == TELLING;
    }

    @Nullable
    Thread owner() {
        return owner;
    }

    /** Changes whenever the owner has finished a step. A racy read. */
    long progress() {
        return ((long) phase << Integer.SIZE) + next;
    }
}
