package dev.lease.tck;

import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.TIMEOUT;
import static dev.lease.tck.Driver.Shape.BLOCKING;
import static dev.lease.tck.Driver.Shape.RESOURCE;
import static dev.lease.tck.Driver.Shape.STREAM;
import static dev.lease.tck.Trial.BUDGET;

import dev.lease.CancellableLease;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.Reason;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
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
                Check.of(Rule.A4_2, "nothing ends one nanosecond before the deadline", DeadlineChecks::neverEarly),
                Check.of(Rule.A4_3, "the work sees an inherited deadline", DeadlineChecks::inherited),
                Check.of(Rule.A4_4, "the work sees the values", DeadlineChecks::values)
                        .needing(SAME_PROCESS),
                Check.of(Rule.A4_5, "a shorter timeout ends the run and not its caller", DeadlineChecks::shortened)
                        .needing(TIMEOUT),
                Check.of(Rule.A4_5, "a longer timeout does not extend the deadline", DeadlineChecks::notExtended)
                        .needing(TIMEOUT),
                Check.of(Rule.A4_6, "the task has its lease as the current one", DeadlineChecks::ambient)
                        .on(BLOCKING));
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

    private static void inherited(Trial trial) {
        Run run = trial.prepare(trial.timed().withCancel()).begin();
        trial.expect("the work to have " + BUDGET + " left", run.workHasLeft(BUDGET));
    }

    private static void values(Trial trial) {
        Key<String> key = Key.named("request-id");
        Run run = trial.prepare(trial.caller.withValue(key, "42")).begin();
        trial.expect(
                "the work's lease to have the value 42",
                run.work().lease.value(key).equals(Optional.of("42")));
    }

    private static void shortened(Trial trial) {
        Duration timeout = BUDGET.dividedBy(2);
        Lease lease = trial.timed();
        Run run = trial.prepare(lease, timeout).begin();
        trial.expect("the work to have " + timeout + " left", run.workHasLeft(timeout));
        trial.advance(timeout);
        trial.eventually("the run to end", () -> isOver(run));
        trial.expect("the caller's lease to stay active", lease.isActive());
        if (trial.driver.shape() != RESOURCE) {
            trial.expect(
                    "the consumer to fail as TIMED_OUT",
                    run.ending()
                            .filter(ending -> ending.reason() == Reason.TIMED_OUT)
                            .isPresent());
        }
    }

    private static void notExtended(Trial trial) {
        Run run = trial.prepare(trial.timed(), BUDGET.multipliedBy(2)).begin();
        trial.expect("the work to have " + BUDGET + " left", run.workHasLeft(BUDGET));
    }

    private static void ambient(Trial trial) {
        Work work = trial.begin().work();
        trial.expect("Lease.current() to be the task's lease, not " + work.ambient, work.ambient == work.lease);
    }

    private static boolean isOver(Run run) {
        return run.driver.shape() == RESOURCE
                ? !run.hasWork() || run.hasStopped()
                : run.receiver.error().isPresent();
    }
}
