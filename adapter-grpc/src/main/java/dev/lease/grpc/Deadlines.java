package dev.lease.grpc;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.grpc.Deadline;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Converts gRPC's deadlines through the time remaining, because its ticker and a lease's clock are unrelated. */
final class Deadlines {
    private Deadlines() {}

    static @Nullable Duration remaining(@Nullable Deadline deadline) {
        return deadline == null ? null : Duration.ofNanos(deadline.timeRemaining(NANOSECONDS));
    }

    static @Nullable Deadline earlier(@Nullable Deadline one, @Nullable Deadline other) {
        return one == null || (other != null && other.timeRemaining(NANOSECONDS) < one.timeRemaining(NANOSECONDS))
                ? other
                : one;
    }

    /** The earlier of the two, on the existing deadline's ticker: gRPC refuses to compare across tickers. */
    static Deadline earlier(@Nullable Deadline existing, Duration budget) {
        long nanos = NANOSECONDS.convert(budget);
        if (existing == null) {
            return Deadline.after(nanos, NANOSECONDS);
        }
        long left = existing.timeRemaining(NANOSECONDS);
        return left <= nanos ? existing : existing.offset(nanos - left, NANOSECONDS);
    }
}
