package dev.lease.diagnostics;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.internal.timer.Nanos;
import dev.lease.internal.tree.Anatomy;
import dev.lease.internal.tree.Messages;
import java.time.Duration;
import java.util.Optional;

/** What there is to know about a lease beyond what {@link Lease} tells: for metrics, traces and logs. */
public final class LeaseInfo {
    private final Lease lease;

    private LeaseInfo(Lease lease) {
        this.lease = lease;
    }

    /**
     * {@return a live view of a lease}
     *
     * @param lease any lease
     */
    public static LeaseInfo of(Lease lease) {
        return new LeaseInfo(requireNonNull(lease, "lease"));
    }

    /** {@return the lease itself} */
    public Lease lease() {
        return lease;
    }

    /** {@return the name that the lease was given, if any} */
    public Optional<String> name() {
        return Anatomy.name(lease);
    }

    /**
     * {@return the time to its deadline that the lease had when it was made} Empty without a deadline, or if {@link
     * #age()} is.
     */
    public Optional<Duration> budget() {
        return Anatomy.budget(lease);
    }

    /**
     * {@return how long the lease has lived, or lived until it ended} It is known for a lease that was given a timeout
     * or deadline, and for one that was made while any diagnostic was on.
     */
    public Optional<Duration> age() {
        return Anatomy.age(lease);
    }

    /** {@return the lease where this one's ending originated, which may be this one; empty while it is active} */
    public Optional<LeaseInfo> origin() {
        return Anatomy.origin(lease).map(LeaseInfo::new);
    }

    /** {@return the name, state, budget, time left and age on one line, without the values} */
    @Override
    public String toString() {
        StringBuilder line = new StringBuilder(name().map(Messages::quote).orElse("(unnamed)"));
        Optional<Ending> ending = lease.ending();
        line.append(' ').append(ending.map(end -> end.reason().name()).orElse("active"));
        line.append(", ").append(Anatomy.describeBudget(lease));
        if (ending.isEmpty()) {
            lease.remaining().ifPresent(left -> line.append(", ").append(describe(left) + " left"));
        }
        age().ifPresent(age -> line.append(", age ").append(describe(age)));
        return line.toString();
    }

    private static String describe(Duration span) {
        return Messages.span(Nanos.of(span));
    }
}
