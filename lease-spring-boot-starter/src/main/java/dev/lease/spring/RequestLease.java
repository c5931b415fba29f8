package dev.lease.spring;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.jdk.LeaseLimiter;
import java.lang.ref.Cleaner;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** One request's lease, which closes when the response and the tasks that it handed over are all done. */
final class RequestLease {
    /*
     * `holds` counts the response and each unfinished task. It never rises from zero, and whoever brings it there closes
     * the lease. `permit` is swapped for ANSWERED once, which makes answered() idempotent and tells a permit that comes
     * late to give itself back.
     *
     * Some work gets the lease without the application having asked for that, and without a hold. The close must not stop
     * such work, so it is given a sibling. Through a snapshot of thread-locals it gets the follower, which ends with the
     * request in every way but that one. A WebClient call gets one with only the deadline: Reactor cancels the call when
     * its last subscriber leaves, and one that is cached or shared must not fail for all because its first has left.
     *
     * Nobody knows when a sibling is done with. Every lease made from it has this object as a value, so it is closed
     * when this object has become garbage.
     */

    private static final Key<RequestLease> KEY = Key.named("request");
    private static final LeaseLimiter.Permit ANSWERED = () -> {};

    /** The follower as work sees it, and as it is kept in a snapshot taken under the request's own lease. */
    private record Follower(Lease lease, Lease captured) {}

    /** Apart, so that its thread starts only when it is needed. */
    private static final class Garbage {
        static final Cleaner CLEANER = Cleaner.create();
    }

    private final ApplicationLease application;
    private final Lease parent;
    private final CancellableLease lease;
    private final @Nullable LeaseLimiter limiter;
    private final @Nullable Registration shutdown;
    private final AtomicInteger holds = new AtomicInteger(1);
    private final AtomicReference<LeaseLimiter.@Nullable Permit> permit = new AtomicReference<>();
    private final AtomicReference<@Nullable Follower> follower = new AtomicReference<>();

    /** Racy: a second one does no harm. */
    private volatile @Nullable Lease deadlineOnly;

    RequestLease(ApplicationLease application, Lease outer, @Nullable Duration budget, @Nullable LeaseLimiter limiter) {
        boolean nested = outer != Lease.background();
        this.application = application;
        this.limiter = limiter;
        this.parent = nested ? outer : application.lease();
        Lease marked = parent.withValue(KEY, this);
        this.lease = budget == null ? marked.withCancel("request") : marked.withTimeout("request", budget);
        // Not linkedTo, since an outer lease may keep time by another clock.
        this.shutdown = nested ? passOnEnding(application.lease(), lease) : null;
        application.unanswered.increment();
    }

    /** Returns the request that a lease belongs to or was made from, if any. */
    static @Nullable RequestLease of(Lease lease) {
        return lease.value(KEY).orElse(null);
    }

    /** Whether this is a request's own lease, so that its close says only that the request is done. */
    static boolean isOwn(Lease lease) {
        RequestLease request = of(lease);
        return request != null && request.lease == lease;
    }

    /** Returns the follower in place of a request's own lease, and any other lease as it is. */
    static Lease outliving(Lease lease) {
        RequestLease request = of(lease);
        return request != null && (request.lease == lease || request.isCaptured(lease))
                ? request.follower().lease()
                : lease;
    }

    /** Returns only the deadline in place of a request's own lease or its follower, and any other lease as it is. */
    static Lease forCall(Lease lease) {
        RequestLease request = of(lease);
        return request != null && (request.lease == lease || request.isFollower(lease))
                ? request.deadlineOnly()
                : lease;
    }

    /** Like {@link #outliving}, but {@link #uncapture} can undo it. */
    static Lease capture(Lease lease) {
        RequestLease request = of(lease);
        return request != null && request.lease == lease ? request.follower().captured() : lease;
    }

    static Lease uncapture(Lease lease) {
        RequestLease request = of(lease);
        return request != null && request.isCaptured(lease) ? request.lease : lease;
    }

    Lease lease() {
        return lease;
    }

    boolean isShutDown() {
        return lease.ending()
                .filter(ending -> ending.reason() == Reason.SHUTDOWN)
                .isPresent();
    }

    /** The limiter that must admit this request, if any. */
    @Nullable
    LeaseLimiter limiter() {
        return limiter;
    }

    /** Keeps the limiter's permit until the request is answered. */
    void admitted(LeaseLimiter.Permit granted) {
        if (!permit.compareAndSet(null, granted)) {
            granted.close();
        }
    }

    /**
     * Keeps the lease open for a task, and returns what lets go of it, or null if the lease has been closed. An executor
     * does not say when it rejects or drops a task, so the task's becoming garbage lets go too.
     */
    Cleaner.@Nullable Cleanable holdFor(Object task) {
        return holds.getAndUpdate(count -> count == 0 ? 0 : count + 1) == 0
                ? null
                : Garbage.CLEANER.register(task, this::release);
    }

    void cancel(Reason reason, @Nullable Throwable cause) {
        lease.cancel(reason, cause);
    }

    /** Says that the response is over, however that came about. */
    void answered() {
        LeaseLimiter.Permit held = permit.getAndSet(ANSWERED);
        if (held != ANSWERED) {
            application.lingering.increment();
            application.unanswered.decrement();
            release();
            if (held != null) {
                held.close();
            }
        }
    }

    private void release() {
        if (holds.decrementAndGet() == 0) {
            if (shutdown != null) {
                shutdown.remove();
            }
            lease.close();
            application.lingering.decrement();
        }
    }

    private boolean isCaptured(Lease candidate) {
        Follower known = follower.get();
        return known != null && known.captured() == candidate;
    }

    private boolean isFollower(Lease candidate) {
        Follower known = follower.get();
        return known != null && (known.lease() == candidate || known.captured() == candidate);
    }

    private Lease deadlineOnly() {
        Lease known = deadlineOnly;
        if (known == null) {
            known = lease.deadline().isEmpty()
                    ? parent
                    : sibling("request's calls").withValue(KEY, this);
            deadlineOnly = known;
        }
        return known;
    }

    private CancellableLease sibling(String name) {
        CancellableLease sibling = lease.deadline()
                .map(deadline -> parent.withDeadline(name, deadline))
                .orElseGet(() -> parent.withCancel(name));
        Garbage.CLEANER.register(this, sibling::close);
        return sibling;
    }

    private Follower follower() {
        Follower known = follower.get();
        if (known != null) {
            return known;
        }
        CancellableLease sibling = sibling("request's follower");
        passOnEnding(lease, sibling);
        follower.compareAndSet(null, new Follower(sibling.withValue(KEY, this), sibling.withValue(KEY, this)));
        return requireNonNull(follower.get());
    }

    private static Registration passOnEnding(Lease from, CancellableLease to) {
        return from.onEnd(ending -> {
            if (ending.reason() != Reason.CLOSED) {
                to.cancel(ending.reason(), ending.cause().orElse(null));
            }
        });
    }
}
