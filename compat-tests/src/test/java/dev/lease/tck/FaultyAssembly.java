package dev.lease.tck;

import static dev.lease.tck.Fault.BRIDGES_CANCELLATION_BUT_NOT_THE_DEADLINE;
import static dev.lease.tck.Fault.COMPUTES_THE_HEADER_AT_ASSEMBLY;
import static dev.lease.tck.Fault.ENDS_THE_PARENT;
import static dev.lease.tck.Fault.FOLLOWS_A_CANCEL_BUT_NOT_THE_DEADLINE;
import static dev.lease.tck.Fault.GIVES_THE_WORK_A_LEASE_THAT_NEVER_ENDS;
import static dev.lease.tck.Fault.IGNORES_THE_TIMEOUT;
import static dev.lease.tck.Fault.LETS_THE_TIMEOUT_EXTEND_THE_DEADLINE;
import static dev.lease.tck.Fault.LOSES_THE_VALUES;
import static dev.lease.tck.Fault.LOSES_THE_VALUES_WITH_A_TIMEOUT;
import static dev.lease.tck.Fault.MAKES_NO_CHILD_OF_THE_BACKGROUND;
import static dev.lease.tck.Fault.OVERFLOWS_AN_ENDLESS_TIMEOUT;
import static dev.lease.tck.Fault.ROUNDS_THE_DEADLINE_DOWN;
import static dev.lease.tck.Fault.ROUNDS_THE_HEADER_DOWN_TO_ZERO;
import static dev.lease.tck.Fault.SENDS_A_RAW_NANO_TIME;
import static dev.lease.tck.Fault.SHARES_ONE_CHILD_BETWEEN_RUNS;
import static dev.lease.tck.Fault.SHARES_ONE_EXCEPTION;
import static dev.lease.tck.Fault.SHARES_THE_EXCEPTION_OF_A_LEASE_THAT_HAD_ENDED;
import static dev.lease.tck.Fault.STARTS_THE_TIMEOUT_AT_ASSEMBLY;
import static dev.lease.tck.Fault.STARTS_THE_WORK_AT_ASSEMBLY;
import static dev.lease.tck.Fault.TAKES_A_NEGATIVE_TIMEOUT_FOR_NONE;
import static dev.lease.tck.Fault.TAKES_A_ZERO_TIMEOUT_FOR_NONE;
import static dev.lease.tck.Fault.TRUNCATES_THE_TIMEOUT_TO_MILLISECONDS;

import dev.lease.CancellableLease;
import dev.lease.Deadline;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Optional;

/** What the runs of one launch of the faulty adapter share, and how each gets its leases. */
final class FaultyAssembly {
    final Fault fault;
    final Lease parent;
    final Probe probe;
    final boolean activeAtAssembly;
    volatile Throwable lastFailure;

    private final CancellableLease childAtAssembly;
    private final Optional<Duration> remainingAtAssembly;
    private LeaseEndedException firstException;

    FaultyAssembly(Fault fault, Lease parent, Probe probe) {
        this.fault = fault;
        this.parent = parent;
        this.probe = probe;
        this.childAtAssembly = derive(parent);
        this.remainingAtAssembly = parent.remaining();
        this.activeAtAssembly = parent.isActive();
        if (fault == STARTS_THE_WORK_AT_ASSEMBLY) {
            probe.begin(childAtAssembly);
        }
    }

    CancellableLease child() {
        if (fault == ENDS_THE_PARENT && parent instanceof CancellableLease cancellable) {
            return cancellable;
        } else if (fault == SHARES_ONE_CHILD_BETWEEN_RUNS) {
            return childAtAssembly;
        } else if (fault == STARTS_THE_TIMEOUT_AT_ASSEMBLY) {
            return childAtAssembly.deadline().map(parent::withDeadline).orElseGet(parent::withCancel);
        } else if (fault == ROUNDS_THE_DEADLINE_DOWN) {
            return derive(parent.remaining()
                    .<Lease>map(left -> parent.withTimeout(left.minusMillis(1)))
                    .orElse(parent));
        } else if (fault == FOLLOWS_A_CANCEL_BUT_NOT_THE_DEADLINE) {
            CancellableLease child = parent.detached().withCancel();
            parent.onEnd(ending -> {
                if (ending.reason() != Reason.TIMED_OUT) {
                    child.cancel();
                }
            });
            return child;
        } else if (fault == IGNORES_THE_TIMEOUT) {
            return parent.withCancel();
        }
        return derive(fault == LETS_THE_TIMEOUT_EXTEND_THE_DEADLINE ? parent.detached() : parent);
    }

    Lease leaseForWork(Lease child) {
        if (fault == GIVES_THE_WORK_A_LEASE_THAT_NEVER_ENDS) {
            return child.detached();
        } else if (fault == MAKES_NO_CHILD_OF_THE_BACKGROUND
                && parent == Lease.background()
                && probe.timeout().isEmpty()) {
            return parent;
        } else if (fault == LOSES_THE_VALUES
                || (fault == LOSES_THE_VALUES_WITH_A_TIMEOUT && probe.timeout().isPresent())) {
            return Lease.background(child.clock()).linkedTo(child);
        } else if (fault == BRIDGES_CANCELLATION_BUT_NOT_THE_DEADLINE) {
            return following(child, child.detached().withCancel());
        }
        return child;
    }

    /** The lease that a server, on a clock of its own, makes from the header. */
    Lease leaseAcrossWire(Lease child) {
        Optional<Duration> header = child.remaining();
        if (fault == SENDS_A_RAW_NANO_TIME) {
            header = child.deadline().map(Deadline::nanoTime).map(Duration::ofNanos);
        } else if (fault == COMPUTES_THE_HEADER_AT_ASSEMBLY) {
            header = remainingAtAssembly;
        } else if (fault == ROUNDS_THE_HEADER_DOWN_TO_ZERO) {
            header = header.filter(left -> left.toMillis() > 0); // the server reads 0 ms as no limit
        }
        Lease server = Lease.background(new ManualClock());
        return following(child, header.map(server::withTimeout).orElseGet(server::withCancel));
    }

    synchronized LeaseEndedException exception(LeaseEndedException fresh) {
        if (firstException == null) {
            firstException = fresh;
        }
        boolean shared = fault == SHARES_ONE_EXCEPTION
                || (fault == SHARES_THE_EXCEPTION_OF_A_LEASE_THAT_HAD_ENDED && !activeAtAssembly);
        return shared ? firstException : fresh;
    }

    private CancellableLease derive(Lease from) {
        return probe.timeout().map(this::asUnderstood).map(from::withTimeout).orElseGet(from::withCancel);
    }

    private Duration asUnderstood(Duration timeout) {
        if ((fault == TAKES_A_ZERO_TIMEOUT_FOR_NONE && timeout.isZero())
                || (fault == TAKES_A_NEGATIVE_TIMEOUT_FOR_NONE && timeout.isNegative())) {
            return null;
        } else if (fault == TRUNCATES_THE_TIMEOUT_TO_MILLISECONDS) {
            return timeout.truncatedTo(ChronoUnit.MILLIS);
        } else if (fault == OVERFLOWS_AN_ENDLESS_TIMEOUT) {
            return Duration.ofNanos(timeout.toSeconds() * 1_000_000_000L + timeout.toNanosPart());
        }
        return timeout;
    }

    private static Lease following(Lease leader, CancellableLease follower) {
        leader.onEnd(ending -> follower.cancel(ending.reason(), null));
        return follower;
    }
}
