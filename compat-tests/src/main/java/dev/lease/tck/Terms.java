package dev.lease.tck;

import static dev.lease.tck.Trial.BUDGET;

import dev.lease.Key;
import dev.lease.Lease;
import java.time.Duration;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a bridge is called with.
 *
 * @param caller the kind of lease
 * @param timeout which overload, and with what timeout
 */
record Terms(Caller caller, Timeout timeout) {
    static final Key<String> KEY = Key.named("request-id");
    static final String VALUE = "42";

    enum Caller {
        UNTIMED("a lease with no deadline"),
        TIMED("a lease that inherits a deadline"),
        BACKGROUND("the background lease");

        private final String words;

        Caller(String words) {
            this.words = words;
        }
    }

    enum Timeout {
        NONE(null),
        /** Not a whole number of milliseconds, so that rounding shows. */
        SHORTER(BUDGET.dividedBy(2).plusNanos(654_321)),
        LONGER(BUDGET.multipliedBy(2)),
        ENDLESS(Duration.ofSeconds(Long.MAX_VALUE)),
        ZERO(Duration.ZERO),
        NEGATIVE(Duration.ofMillis(-1));

        final @Nullable Duration length;

        Timeout(@Nullable Duration length) {
            this.length = length;
        }
    }

    /** A lease of the right kind. Unless it is the background, it can be cancelled, and ends with the trial's caller. */
    Lease leaseIn(Trial trial) {
        return switch (caller) {
            case UNTIMED -> trial.caller.withValue(KEY, VALUE).withCancel("request");
            case TIMED -> trial.timed().withValue(KEY, VALUE).withCancel("request");
            case BACKGROUND -> Lease.background();
        };
    }

    Probe probeIn(Trial trial) {
        Probe probe = trial.probe();
        if (timeout.length != null) {
            probe.useTimeout(timeout.length);
        }
        return probe;
    }

    /** The time that the work should start with. */
    Optional<Duration> budget() {
        return Stream.concat(
                        Stream.ofNullable(timeout.length), Stream.ofNullable(caller == Caller.TIMED ? BUDGET : null))
                .min(Duration::compareTo);
    }

    @Override
    public String toString() {
        return "under " + caller.words + (timeout.length == null ? "" : " and a timeout of " + timeout.length);
    }
}
