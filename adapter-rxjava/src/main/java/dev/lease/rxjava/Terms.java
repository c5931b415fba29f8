package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.spi.Binding;
import io.reactivex.rxjava3.core.Scheduler;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * How every subscription to one source relates to a lease.
 *
 * @param lease the caller's lease
 * @param derives whether a subscription owns a child of it, or only observes it
 * @param timeout the child's timeout, if any
 * @param endingScheduler where an ending is delivered; if null, on the thread that noticed it
 */
record Terms(
        Lease lease,
        boolean derives,
        @Nullable Duration timeout,
        @Nullable Scheduler endingScheduler) {

    static Terms observing(Lease lease, @Nullable Scheduler endingScheduler) {
        return new Terms(requireNonNull(lease, "lease"), false, null, endingScheduler);
    }

    static Terms childOf(Lease parent) {
        return new Terms(requireNonNull(parent, "parent"), true, null, null);
    }

    static Terms childOf(Lease parent, Duration timeout) {
        return new Terms(requireNonNull(parent, "parent"), true, requireNonNull(timeout, "timeout"), null);
    }

    Binding newBinding(Consumer<? super LeaseEndedException> onEnded) {
        if (!derives) {
            return Binding.observing(lease, onEnded);
        }
        return Binding.owning(timeout == null ? lease.withCancel() : lease.withTimeout(timeout), onEnded);
    }
}
