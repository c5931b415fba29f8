package dev.lease.tck;

import static dev.lease.tck.Driver.Shape.RESOURCE;
import static dev.lease.tck.Driver.Shape.STREAM;
import static dev.lease.tck.Trial.BUDGET;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/** A4: deadlines and values. */
final class DeadlineChecks {
    private DeadlineChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(Rule.A4_1, "the deadline ends the run", DeadlineChecks::deadline),
                Check.of(
                        Rule.A4_1,
                        "a deadline on the system clock ends the run, and not before its time",
                        DeadlineChecks::realClock),
                Check.of(Rule.A4_1, "items do not put the deadline off", DeadlineChecks::steadyItems)
                        .on(STREAM),
                Check.of(Rule.A4_2, "nothing ends one nanosecond before the deadline", DeadlineChecks::neverEarly));
    }

    private static void deadline(Trial trial) {
        Lease lease = trial.timed();
        Run run = trial.prepare(lease).begin();
        trial.advance(BUDGET);
        trial.eventually("the run to end", () -> isOver(run));
    }

    private static void realClock(Trial trial) {
        try (CancellableLease lease =
                Lease.background().withTimeout("real", trial.limits.quiet().multipliedBy(5))) {
            Run run = trial.prepare(lease);
            AtomicBoolean early = new AtomicBoolean();
            run.receiver.afterTerminal = () -> early.set(lease.isActive());
            run.start();
            trial.given("the deadline to pass", () -> !lease.isActive());
            trial.eventually("the run to end", () -> isOver(run));
            trial.expect("no terminal signal before the deadline", !early.get());
        }
    }

    private static void steadyItems(Trial trial) {
        Run run = trial.prepare(trial.timed()).begin();
        for (int quarter = 1; quarter <= 4; quarter++) {
            run.deliver("item " + quarter);
            trial.advance(BUDGET.dividedBy(4));
        }
        trial.eventually("the run to end", () -> isOver(run));
    }

    private static void neverEarly(Trial trial) {
        Run run = trial.prepare(trial.timed()).begin();
        trial.advance(BUDGET.minusNanos(1));
        trial.settle();
        trial.expect("the run to go on", run.isUndisturbed());
    }

    private static boolean isOver(Run run) {
        return run.driver.shape() == RESOURCE
                ? !run.hasWork() || run.hasStopped()
                : run.receiver.error().isPresent();
    }
}
