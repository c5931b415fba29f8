package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.internal.tree.Cascade;
import dev.lease.spi.BlockingResult;
import dev.lease.spi.Cancellations;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Limits how much work runs at once, like a semaphore, and under overload spends its permits on work that can still
 * finish in time.
 *
 * <p>Waiters are served in order of arrival, unless the oldest has waited longer than its lease has left, or has less
 * left than a permit is usually held; or, while waiters keep leaving unserved, less than a slow hold takes. Then the
 * newest that has time enough is served. A waiter that is passed over keeps its place until it is served or its lease
 * ends. Waiters without a deadline are never passed over once they are the oldest.
 *
 * <p>A limiter has no thread, and takes its time from the {@linkplain Lease#clock() clock} of each lease. It never ends
 * a caller's lease, and a lease's end does not free a permit that has been given: only {@link Permit#close} does. It
 * is not reentrant. All methods are thread-safe, and what a thread did before it closed a permit <i>happens-before</i>
 * what the next holder does.
 */
public final class LeaseLimiter {
    /*
     * `free` is the number of free permits, or CONTENDED if none is free and the line is not empty. Between other values
     * it moves by compare-and-set, without a lock. It becomes and ceases to be CONTENDED only under the line's monitor,
     * together with the line. So no permit is free while anyone waits, and a newcomer cannot slip past the line.
     *
     * A permit that is closed while CONTENDED belongs to the closing thread until a waiter accepts it. That thread takes
     * a waiter out of the line and, outside the monitor, offers it the permit. The waiter's binding decides between the
     * offer and the waiter's departure. If the departure won, the thread tries the next waiter, or frees the permit.
     */

    private static final int CONTENDED = -1;
    private static final int DEFAULT_MAX_WAITERS = 10_000;

    private static final AtomicIntegerFieldUpdater<LeaseLimiter> FREE =
            AtomicIntegerFieldUpdater.newUpdater(LeaseLimiter.class, "free");

    /** A holder may close its permit in the callback that is given it, and so may the next, to the end of the line. */
    private static final Cascade<Runnable> HANDOVERS = new Cascade<>();

    private final int permits;
    private final int maxWaiters;
    private final WaitingLine<Waiter> line = new WaitingLine<>();
    private volatile int free;

    /** The right to run. Close it when the work has stopped, from any thread. */
    public interface Permit extends AutoCloseable {
        /** Gives the permit back. Only the first call has an effect. It never throws, and never waits for a permit. */
        @Override
        void close();
    }

    private LeaseLimiter(int permits, int maxWaiters) {
        this.permits = permits;
        this.maxWaiters = maxWaiters;
        this.free = permits;
    }

    /**
     * {@return a limiter with room for 10,000 waiters}
     *
     * @param permits how many callers may hold a permit at once
     * @throws IllegalArgumentException unless it is positive
     */
    public static LeaseLimiter of(int permits) {
        return of(permits, DEFAULT_MAX_WAITERS);
    }

    /**
     * {@return a limiter with room for the given number of waiters}
     *
     * @param permits how many callers may hold a permit at once
     * @param maxWaiters how many more may wait; zero to refuse whoever finds no permit free
     * @throws IllegalArgumentException if {@code permits} is not positive, or {@code maxWaiters} is negative
     */
    public static LeaseLimiter of(int permits, int maxWaiters) {
        if (permits <= 0) {
            throw new IllegalArgumentException("permits must be positive: " + permits);
        }
        if (maxWaiters < 0) {
            throw new IllegalArgumentException("maxWaiters must not be negative: " + maxWaiters);
        }
        return new LeaseLimiter(permits, maxWaiters);
    }

    /**
     * Waits for a permit, for as long as the lease lasts.
     *
     * @param lease the lease of the work that needs the permit
     * @return the permit, which the caller must close
     * @throws LeaseEndedException if the lease has ended, or ends first; or, with {@link Reason#RESOURCE_EXHAUSTED} and
     *     the lease left active, if there is no room to wait
     * @throws InterruptedException if this thread is interrupted, on entry or while waiting
     */
    public Permit acquire(Lease lease) throws InterruptedException {
        requireNonNull(lease, "lease");
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        return takeFreeFor(lease) ? new Held(this) : await(lease.ensureActive());
    }

    /**
     * Asks for a permit without blocking. The future fails with what {@link #acquire} would throw. Cancelling it, or
     * completing it in any other way, gives up the place in the line; if that comes too late, the future has a permit,
     * which must be closed.
     *
     * <p>A stage that is cancelled or timed out skips its function, which then cannot close the permit. So if stages
     * were made from this future, and all of them are done when its turn comes, it is cancelled and given no permit.
     * That cannot help a stage that is cancelled after the grant, as {@code LeaseFutures.defer} cancels the one that it
     * is given, or one that its executor rejects. So close the permit from this future, and not in a stage of the work.
     *
     * <p>If it has to wait, the future is completed by the thread that closes a permit or ends the lease, so dependents
     * must not block: for blocking work, call {@link #acquire} in the task. A permit's dependents see the {@link
     * Lease#current()} of this call's thread.
     *
     * @param lease the lease of the work that needs the permit
     * @return the permit, which the caller must close
     */
    public CompletableFuture<Permit> acquireAsync(Lease lease) {
        if (takeFreeFor(requireNonNull(lease, "lease"))) {
            return CompletableFuture.completedFuture(new Held(this));
        }
        if (!lease.isActive()) {
            return CompletableFuture.failedFuture(Cancellations.exceptionOf(lease));
        }
        AsyncWaiter future = new AsyncWaiter(lease);
        Waiter waiter = new Waiter(lease, future::accept);
        if (future.binding.start()) {
            if (join(waiter)) {
                future.binding.onStop(() -> leave(waiter, false));
            } else {
                future.fail(refusal(lease));
            }
        }
        return future;
    }

    /** {@return how many permits are free at this moment, for monitoring} */
    public int available() {
        return Math.max(0, free);
    }

    /** {@return how many callers are waiting at this moment, for monitoring} */
    public int waiting() {
        synchronized (line) {
            return line.size();
        }
    }

    @Override
    public String toString() {
        return "LeaseLimiter[" + available() + " of " + permits + " permits free, " + waiting() + " waiting]";
    }

    /** The lease is asked last, or it could be given a permit that came free only after it had ended. */
    private boolean takeFreeFor(Lease lease) {
        boolean active = false;
        if (takeFree()) {
            try {
                active = lease.isActive();
            } finally {
                if (!active) {
                    release();
                }
            }
        }
        return active;
    }

    private boolean takeFree() {
        for (int seen = free; seen > 0; seen = free) {
            if (FREE.compareAndSet(this, seen, seen - 1)) {
                return true;
            }
        }
        return false;
    }

    private boolean putFree() {
        for (int seen = free; seen != CONTENDED; seen = free) {
            if (FREE.compareAndSet(this, seen, seen + 1)) {
                return true;
            }
        }
        return false;
    }

    private Permit await(Lease lease) throws InterruptedException {
        HANDOVERS.runPutOff(); // the permit to wait for may be one that this very thread has yet to pass on
        BlockingResult<Permit> result = new BlockingResult<>(lease);
        Waiter waiter = new Waiter(lease, result::succeed);
        if (result.start() && !join(waiter)) {
            result.fail(refusal(lease));
        }
        try {
            return result.await();
        } finally {
            leave(waiter, false);
        }
    }

    /** Puts a waiter in the line, or offers it a permit that has just come free. False if there is no room. */
    private boolean join(Waiter waiter) {
        synchronized (line) {
            while (!takeFree()) {
                if (line.size() >= maxWaiters) {
                    return false;
                }
                if (free == CONTENDED || FREE.compareAndSet(this, 0, CONTENDED)) {
                    line.add(waiter);
                    return true;
                }
            }
        }
        if (!waiter.accept(new Held(this))) {
            release();
        }
        return true;
    }

    private void leave(Waiter waiter, boolean chosen) {
        synchronized (line) {
            if (line.remove(waiter, chosen) && line.size() == 0) {
                free = 0;
            }
        }
    }

    private void release() {
        if (!putFree()) {
            HANDOVERS.run(this::passOn);
        }
    }

    private void passOn() {
        while (!putFree()) {
            Waiter next = takeNext();
            if (next != null && next.accept(new Timed(this, next.clock))) {
                return;
            }
        }
    }

    private @Nullable Waiter takeNext() {
        Waiter oldest;
        synchronized (line) {
            oldest = line.oldest();
        }
        if (oldest == null) {
            return null;
        }
        long now = oldest.clock.nanoTime(); // a clock may be a user's, so it is not read under the monitor
        synchronized (line) {
            Waiter next = line.choose(oldest.clock, now);
            if (next != null) {
                leave(next, true);
            }
            return next;
        }
    }

    private LeaseEndedException refusal(Lease lease) {
        try (CancellableLease wait = lease.withCancel(
                "wait for a permit, with all " + permits + " held and " + maxWaiters + " callers waiting")) {
            wait.cancel(Reason.RESOURCE_EXHAUSTED, null);
            return Cancellations.exceptionOf(wait);
        }
    }

    private static final class Waiter extends WaitingLine.Place<Waiter> {
        private final Predicate<Permit> taker;

        Waiter(Lease lease, Predicate<Permit> taker) {
            super(lease);
            this.taker = taker;
        }

        /** False if the waiter has left, in which case nobody has seen the permit. */
        boolean accept(Permit permit) {
            return taker.test(permit);
        }
    }

    private static final class AsyncWaiter extends BoundFuture<Permit> {
        private final Lease current = Lease.current();

        /** The caller's stages. It is null while the superclass makes its own. */
        private final @Nullable Queue<CompletableFuture<?>> stages;

        AsyncWaiter(Lease lease) {
            super(lease, null);
            stages = new ConcurrentLinkedQueue<>();
        }

        @Override
        public <U extends @Nullable Object> CompletableFuture<U> newIncompleteFuture() {
            CompletableFuture<U> stage = new CompletableFuture<>();
            if (stages != null && !isDone()) {
                stages.add(stage);
            }
            return stage;
        }

        /** The closing thread's current lease is another request's, with that request's values. */
        boolean accept(Permit permit) {
            try (Registration stay = current.makeCurrent()) {
                if (isAbandoned()) {
                    cancel(false);
                }
                return trySucceed(permit);
            }
        }

        private boolean isAbandoned() {
            return stages != null && !stages.isEmpty() && stages.stream().allMatch(CompletableFuture::isDone);
        }
    }

    private static class Held implements Permit {
        private static final AtomicIntegerFieldUpdater<Held> CLOSED =
                AtomicIntegerFieldUpdater.newUpdater(Held.class, "closed");

        final LeaseLimiter limiter;

        @SuppressWarnings("unused") // through CLOSED
        private volatile int closed;

        Held(LeaseLimiter limiter) {
            this.limiter = limiter;
        }

        @Override
        public final void close() {
            if (CLOSED.compareAndSet(this, 0, 1)) {
                giveBack();
            }
        }

        void giveBack() {
            limiter.release();
        }
    }

    /** Only a permit that was waited for is timed, so a limiter with permits to spare reads no clock of its own. */
    private static final class Timed extends Held {
        private final LeaseClock clock;
        private final long since;

        Timed(LeaseLimiter limiter, LeaseClock clock) {
            super(limiter);
            this.clock = clock;
            this.since = clock.nanoTime();
        }

        @Override
        void giveBack() {
            long held = clock.nanoTime() - since;
            synchronized (limiter.line) {
                limiter.line.noteHold(held);
            }
            super.giveBack();
        }
    }
}
