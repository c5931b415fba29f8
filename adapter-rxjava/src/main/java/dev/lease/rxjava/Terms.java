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
 * @param assembler the id of the thread that made the source
 */
record Terms(
        Lease lease,
        boolean derives,
        @Nullable Duration timeout,
        @Nullable Scheduler endingScheduler,
        long assembler) {

    static Terms observing(Lease lease, @Nullable Scheduler endingScheduler) {
        return new Terms(requireNonNull(lease, "lease"), false, null, endingScheduler, idOf(Thread.currentThread()));
    }

    static Terms childOf(Lease parent) {
        return new Terms(requireNonNull(parent, "parent"), true, null, null, idOf(Thread.currentThread()));
    }

    static Terms childOf(Lease parent, Duration timeout) {
        return new Terms(
                requireNonNull(parent, "parent"),
                true,
                requireNonNull(timeout, "timeout"),
                null,
                idOf(Thread.currentThread()));
    }

    /** Whether a subscription from that thread has probably come through one of RxJava's schedulers. */
    boolean isAfterHop(Thread subscriber) {
        return idOf(subscriber) != assembler || subscriber.getName().startsWith("Rx");
    }

    @SuppressWarnings("deprecation") // threadId came with Java 19
    private static long idOf(Thread thread) {
        return thread.getId();
    }

    Binding newBinding(Consumer<? super LeaseEndedException> onEnded) {
        if (!derives) {
            return Binding.observing(lease, onEnded);
        }
        return Binding.owning(timeout == null ? lease.withCancel() : lease.withTimeout(timeout), onEnded);
    }
}
