package dev.lease.wire;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * How a deadline enters and leaves a process: the headers that carry it, a default and a cap for what comes in, and an
 * allowance for the network on what goes out. It is immutable.
 *
 * <p>A receiver calls {@link #derive} and a sender calls {@link #write}. A transport that has a field of its own for
 * the time remaining uses {@link #budgetToGrant} and {@link #budgetToSend}.
 */
public final class DeadlinePolicy {
    private static final DeadlinePolicy STANDARD =
            new DeadlinePolicy(List.of(TimeoutHeader.GRPC), null, null, Duration.ZERO);

    private final List<TimeoutHeader> headers;
    private final @Nullable Duration defaultBudget;
    private final @Nullable Duration cap;
    private final Duration allowance;

    private DeadlinePolicy(
            List<TimeoutHeader> headers, @Nullable Duration defaultBudget, @Nullable Duration cap, Duration allowance) {
        this.headers = headers;
        this.defaultBudget = defaultBudget;
        this.cap = cap;
        this.allowance = allowance;
    }

    /** {@return the policy that uses {@code grpc-timeout}, with no default, cap or allowance} */
    public static DeadlinePolicy standard() {
        return STANDARD;
    }

    /**
     * {@return this policy with other headers} It reads and writes all of them.
     *
     * @param first a header
     * @param others any more
     */
    public DeadlinePolicy withHeaders(TimeoutHeader first, TimeoutHeader... others) {
        EnumSet<TimeoutHeader> chosen = EnumSet.of(requireNonNull(first, "first"));
        for (TimeoutHeader other : requireNonNull(others, "others")) {
            chosen.add(requireNonNull(other, "others"));
        }
        return new DeadlinePolicy(List.copyOf(chosen), defaultBudget, cap, allowance);
    }

    /**
     * {@return this policy with a budget for incoming requests that set no limit}
     *
     * @param budget the default, to which the cap applies too
     * @throws IllegalArgumentException unless it is positive
     */
    public DeadlinePolicy withDefault(Duration budget) {
        return new DeadlinePolicy(headers, requirePositive(budget, "budget"), cap, allowance);
    }

    /**
     * {@return this policy with a limit on the budget of every incoming request, whether or not it asks for one}
     *
     * @param cap the most that is granted
     * @throws IllegalArgumentException unless it is positive
     */
    public DeadlinePolicy withCap(Duration cap) {
        return new DeadlinePolicy(headers, defaultBudget, requirePositive(cap, "cap"), allowance);
    }

    /**
     * {@return this policy, keeping back some of every budget that it sends} The receiver starts counting only when the
     * request arrives, so without an allowance its deadline is later than the sender's by the time in transit.
     *
     * @param allowance the time for the request and its reply to cross the network
     * @throws IllegalArgumentException if it is negative
     */
    public DeadlinePolicy withAllowance(Duration allowance) {
        if (requireNonNull(allowance, "allowance").isNegative()) {
            throw new IllegalArgumentException("allowance must not be negative: " + allowance);
        }
        return new DeadlinePolicy(headers, defaultBudget, cap, allowance);
    }

    /** {@return the names of this policy's headers, in lower case} */
    public List<String> headerNames() {
        List<String> names = new ArrayList<>(headers.size());
        for (TimeoutHeader header : headers) {
            names.add(header.headerName());
        }
        return List.copyOf(names);
    }

    /**
     * Gives an incoming request its lease, with the budget that {@link #read} finds. If that is already spent, the
     * lease is born timed out.
     *
     * @param parent the receiver's own lease
     * @param names as for {@link #read}
     * @param getter as for {@link #read}
     * @return a child of the parent, which the caller closes when the request is done
     * @throws MalformedTimeoutException if a value is malformed
     */
    public CancellableLease derive(
            Lease parent, Iterable<String> names, Function<String, ? extends @Nullable Iterable<String>> getter) {
        requireNonNull(parent, "parent");
        Optional<Duration> budget = read(names, getter);
        return budget.isPresent() ? parent.withTimeout("request", budget.get()) : parent.withCancel("request");
    }

    /**
     * Reads an incoming request's budget: the shortest value of any of this policy's headers, then {@link
     * #budgetToGrant}.
     *
     * @param names the names of the headers that the request has, in any letter case. If the getter itself ignores
     *     case, {@link #headerNames()} will do
     * @param getter returns all the values of one of those names; none, or null, if there are none
     * @return the budget, which is zero if it is already spent; or empty for no limit
     * @throws MalformedTimeoutException if a value is malformed
     */
    public Optional<Duration> read(
            Iterable<String> names, Function<String, ? extends @Nullable Iterable<String>> getter) {
        requireNonNull(getter, "getter");
        Duration shortest = null;
        for (String name : requireNonNull(names, "names")) {
            for (TimeoutHeader header : headers) {
                Iterable<String> values = header.headerName().equalsIgnoreCase(name) ? getter.apply(name) : null;
                if (values != null) {
                    for (String value : values) {
                        shortest = shorter(shortest, header.parse(value).orElse(null));
                    }
                }
            }
        }
        return budgetToGrant(shortest);
    }

    /**
     * Writes a lease's {@link #budgetToSend} into each of this policy's headers, or nothing if it has no deadline. Call
     * it at the last moment, after any queueing, and again for each retry.
     *
     * @param lease the lease of the outgoing call
     * @param setter sets a header, given its name and value, replacing any that it had
     * @throws LeaseEndedException if the call must not be sent: as for {@link #budgetToSend}, or because a header would
     *     have to say zero. Nothing has been written
     */
    public void write(Lease lease, BiConsumer<String, String> setter) {
        requireNonNull(setter, "setter");
        Duration budget = budgetToSend(lease).orElse(null);
        if (budget == null) {
            return;
        }
        for (TimeoutHeader header : headers) {
            if (!header.canCarry(budget)) {
                throw tooLittleLeft(lease);
            }
        }
        for (TimeoutHeader header : headers) {
            setter.accept(header.headerName(), header.format(budget));
        }
    }

    /**
     * {@return what an incoming request asked for, or else the default, and at most the cap; empty for no limit}
     *
     * @param requested the time remaining that came with the request, or null if none did
     */
    public Optional<Duration> budgetToGrant(@Nullable Duration requested) {
        return Optional.ofNullable(shorter(requested == null ? defaultBudget : requested, cap));
    }

    /**
     * {@return a lease's time remaining less the allowance, which is positive; or empty if it has no deadline} It is at
     * most 2<sup>31</sup> - 1 ms, about 24 days, because servers on Node.js time a longer budget out at once.
     *
     * @param lease the lease of the outgoing call
     * @throws LeaseEndedException if the call must not be sent: the lease has ended, or the allowance uses up what it
     *     has left. The latter is a {@link dev.lease.DeadlineExceededException}, though the lease itself lives on
     */
    public Optional<Duration> budgetToSend(Lease lease) {
        Duration left =
                requireNonNull(lease, "lease").ensureActive().remaining().orElse(null);
        if (left == null) {
            return Optional.empty();
        }
        if (left.compareTo(allowance) <= 0) {
            throw tooLittleLeft(lease);
        }
        return Optional.ofNullable(shorter(left.minus(allowance), TimeoutHeader.LONGEST_SENT));
    }

    @Override
    public String toString() {
        return "DeadlinePolicy[headers=" + headerNames() + ", default=" + defaultBudget + ", cap=" + cap
                + ", allowance=" + allowance + "]";
    }

    private static LeaseEndedException tooLittleLeft(Lease lease) {
        return lease.withTimeout("call with too little time left to send", Duration.ZERO)
                .ending()
                .orElseThrow()
                .toException();
    }

    /** Null is no limit. */
    private static @Nullable Duration shorter(@Nullable Duration one, @Nullable Duration other) {
        return one == null || (other != null && other.compareTo(one) < 0) ? other : one;
    }

    private static Duration requirePositive(Duration duration, String name) {
        if (requireNonNull(duration, name).isNegative() || duration.isZero()) {
            throw new IllegalArgumentException(name + " must be positive: " + duration);
        }
        return duration;
    }
}
