package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.jdk.LeaseFutures;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** The leading arguments of most methods here: a parent, and perhaps a timeout for each run under it. */
record Budget(Lease parent, @Nullable Duration timeout) {

    static Budget of(Lease parent) {
        return new Budget(requireNonNull(parent, "parent"), null);
    }

    static Budget of(Lease parent, Duration timeout) {
        return new Budget(requireNonNull(parent, "parent"), requireNonNull(timeout, "timeout"));
    }

    CancellableLease derive() {
        return timeout == null ? parent.withCancel() : parent.withTimeout(timeout);
    }

    /** {@link LeaseFutures#defer}, under a lease that {@code tie} gives further ways to end. */
    <T extends @Nullable Object> CompletableFuture<T> defer(
            UnaryOperator<CancellableLease> tie,
            Function<? super Lease, ? extends CompletionStage<? extends T>> work,
            Consumer<? super T> discard) {
        CancellableLease tied = tie.apply(parent.withCancel());
        CompletableFuture<T> result = timeout == null
                ? LeaseFutures.<T>defer(tied, work, discard)
                : LeaseFutures.<T>defer(tied, timeout, work, discard);
        // The reason matters: if the caller has just cancelled the future, the work's lease may not have heard yet.
        var unused = result.handle((value, error) -> tied.cancel());
        return result;
    }
}
