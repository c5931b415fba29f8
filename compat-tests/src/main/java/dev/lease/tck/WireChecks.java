package dev.lease.tck;

import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Trial.BUDGET;

import dev.lease.Lease;
import java.time.Duration;
import java.util.List;

/** A14: a deadline between two clocks that have nothing in common. */
final class WireChecks {
    private WireChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(Rule.A14_1, "the far side gets the time remaining", WireChecks::remaining)
                        .insteadOf(SAME_PROCESS),
                Check.of(Rule.A14_2, "time that passes before the send is taken off", WireChecks::atSendTime)
                        .insteadOf(SAME_PROCESS),
                Check.of(Rule.A14_3, "a call that expires before the send does not arrive", WireChecks::expired)
                        .insteadOf(SAME_PROCESS),
                Check.of(Rule.A14_4, "one nanosecond does not arrive as no limit", WireChecks::nearlySpent)
                        .insteadOf(SAME_PROCESS));
    }

    private static void remaining(Trial trial) {
        Lease lease = trial.timed();
        trial.advance(BUDGET.dividedBy(4));
        Duration left = lease.remaining().orElseThrow();
        trial.expect(
                "the work to have " + left + " left",
                trial.prepare(lease).begin().workHasLeft(left));
    }

    private static void atSendTime(Trial trial) {
        Run run = trial.prepare(trial.timed());
        Duration half = BUDGET.dividedBy(2);
        trial.advance(half);
        trial.expect("the work to have " + half + " left", run.begin().workHasLeft(half));
    }

    private static void expired(Trial trial) {
        Run run = trial.prepare(trial.timed());
        trial.advance(BUDGET);
        run.start();
        trial.settle();
        trial.expect("no work to start", !run.hasWork());
    }

    private static void nearlySpent(Trial trial) {
        Run run = trial.prepare(trial.caller.withTimeout(Duration.ofNanos(1))).start();
        Patience.until(trial.limits.quiet().multipliedBy(20), () -> run.hasWork() || run.receiver.isDone());
        trial.expect(
                "no work, or work with less than a second left",
                !run.hasWork()
                        || run.work()
                                .lease
                                .remaining()
                                .filter(left -> left.toSeconds() == 0)
                                .isPresent());
    }
}
