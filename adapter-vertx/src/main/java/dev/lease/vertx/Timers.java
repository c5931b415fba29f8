package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.Reason;
import dev.lease.spi.Binding;
import io.vertx.core.Handler;
import io.vertx.core.Timer;
import io.vertx.core.Vertx;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.ToLongFunction;

/** Ties Vert.x's timers to leases. */
final class Timers {
    private Timers() {}

    static CancellableLease once(Lease parent, Vertx vertx, Duration delay, Runnable action) {
        long millis = millis(requireNonNull(delay, "delay"));
        requireNonNull(action, "action");
        return set(
                requireNonNull(parent, "parent").withCancel("timer"),
                vertx,
                binding -> vertx.setTimer(millis, id -> {
                    if (binding.finish()) {
                        action.run();
                    }
                }));
    }

    static CancellableLease periodic(
            Lease parent, Vertx vertx, Duration period, Handler<? super CancellableLease> action) {
        if (requireNonNull(period, "period").isNegative() || period.isZero()) {
            throw new IllegalArgumentException("period must be positive: " + period);
        }
        requireNonNull(action, "action");
        CancellableLease lease = requireNonNull(parent, "parent").withCancel("periodic timer");
        return set(
                lease,
                vertx,
                binding -> vertx.setPeriodic(millis(period), id -> {
                    if (binding.check()) {
                        action.handle(lease);
                    }
                }));
    }

    static CancellableLease leaseOf(Lease parent, Timer timer) {
        requireNonNull(timer, "timer");
        CancellableLease lease = requireNonNull(parent, "parent").withCancel("timer");
        Binding binding = Binding.owning(lease, ended -> {});
        binding.onStop(timer::cancel);
        if (binding.start()) {
            try {
                timer.onComplete(fired -> binding.finish(), cancelled -> binding.cancel());
            } catch (RejectedExecutionException closed) {
                binding.cancel(Reason.SHUTDOWN, closed);
            }
        }
        return lease;
    }

    /**
     * Returns a timeout in milliseconds, for one of Vert.x's own settings, that falls due no earlier than the lease's
     * deadline. There is none if the lease has no deadline or keeps some other time than Vert.x does.
     */
    static Optional<Long> backstop(Lease lease) {
        return lease.clock() == LeaseClock.system() ? lease.remaining().map(Timers::millis) : Optional.empty();
    }

    /** Rounds up, and to at least the one millisecond that Vert.x insists on. Saturates. */
    private static long millis(Duration duration) {
        long nanos = Math.max(1, TimeUnit.NANOSECONDS.convert(duration));
        return TimeUnit.NANOSECONDS.toMillis(nanos - 1) + 1;
    }

    private static CancellableLease set(CancellableLease lease, Vertx vertx, ToLongFunction<Binding> schedule) {
        requireNonNull(vertx, "vertx");
        Binding binding = Binding.owning(lease, ended -> {});
        if (binding.start()) {
            try {
                long id = schedule.applyAsLong(binding);
                binding.onStop(() -> vertx.cancelTimer(id));
            } catch (RejectedExecutionException closed) {
                binding.cancel(Reason.SHUTDOWN, closed);
            }
        }
        return lease;
    }
}
