package dev.lease.tck;

import static dev.lease.tck.Fault.BRIDGES_CANCELLATION_BUT_NOT_THE_DEADLINE;
import static dev.lease.tck.Fault.COMPUTES_THE_HEADER_AT_ASSEMBLY;
import static dev.lease.tck.Fault.ENDS_THE_PARENT;
import static dev.lease.tck.Fault.FOLLOWS_A_CANCEL_BUT_NOT_THE_DEADLINE;
import static dev.lease.tck.Fault.GIVES_THE_WORK_A_LEASE_THAT_NEVER_ENDS;
import static dev.lease.tck.Fault.IGNORES_THE_TIMEOUT;
import static dev.lease.tck.Fault.LETS_THE_TIMEOUT_EXTEND_THE_DEADLINE;
import static dev.lease.tck.Fault.LOSES_THE_VALUES;
import static dev.lease.tck.Fault.ROUNDS_THE_DEADLINE_DOWN;
import static dev.lease.tck.Fault.ROUNDS_THE_HEADER_DOWN_TO_ZERO;
import static dev.lease.tck.Fault.SENDS_A_RAW_NANO_TIME;
import static dev.lease.tck.Fault.SHARES_ONE_CHILD_BETWEEN_RUNS;
import static dev.lease.tck.Fault.SHARES_ONE_EXCEPTION;
import static dev.lease.tck.Fault.STARTS_THE_TIMEOUT_AT_ASSEMBLY;

import dev.lease.CancellableLease;
import dev.lease.Deadline;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import java.time.Duration;
import java.util.Optional;

/** What the runs of one launch of the faulty adapter share, and how each gets its leases. */
final class FaultyAssembly {
    final Fault fault;
    final Lease parent;
    final Probe probe;

    private final CancellableLease childAtAssembly;
    private final Optional<Duration> remainingAtAssembly;
    private LeaseEndedException firstException;

    FaultyAssembly(Fault fault, Lease parent, Probe probe) {
        this.fault = fault;
        this.parent = parent;
        this.probe = probe;
        this.childAtAssembly = derive(parent);
        this.remainingAtAssembly = parent.remaining();
    }

    CancellableLease child() {
        if (fault == ENDS_THE_PARENT) {
            return (CancellableLease) parent;
        } else if (fault == SHARES_ONE_CHILD_BETWEEN_RUNS) {
            return childAtAssembly;
        } else if (fault == STARTS_THE_TIMEOUT_AT_ASSEMBLY) {
            return parent.withDeadline(childAtAssembly.deadline().orElseThrow());
        } else if (fault == ROUNDS_THE_DEADLINE_DOWN) {
            return parent.withTimeout(parent.remaining().orElseThrow().minusMillis(1));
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
        } else if (fault == LOSES_THE_VALUES) {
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
        return fault == SHARES_ONE_EXCEPTION ? firstException : fresh;
    }

    private CancellableLease derive(Lease from) {
        return probe.timeout().map(from::withTimeout).orElseGet(from::withCancel);
    }

    private static Lease following(Lease leader, CancellableLease follower) {
        leader.onEnd(ending -> follower.cancel(ending.reason(), null));
        return follower;
    }
}
