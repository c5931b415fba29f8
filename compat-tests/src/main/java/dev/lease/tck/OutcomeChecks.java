package dev.lease.tck;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.VALUE;
import static dev.lease.tck.Driver.Shape.BLOCKING;
import static dev.lease.tck.Driver.Shape.RESULT;
import static dev.lease.tck.Driver.Shape.STREAM;

import dev.lease.Lease;
import dev.lease.Reason;
import java.util.List;

/** A6: work that finishes in time. */
final class OutcomeChecks {
    private OutcomeChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(Rule.A6_1, "the value arrives", OutcomeChecks::value).onOutcomes(),
                Check.of(Rule.A6_1, "the value arrives under a lease that never ends", OutcomeChecks::background)
                        .onOutcomes(),
                Check.of(Rule.A6_1, "a value that is ready at once arrives", OutcomeChecks::immediate)
                        .onOutcomes(),
                Check.of(Rule.A6_1, "items arrive in order, and then completion", OutcomeChecks::items)
                        .on(STREAM),
                Check.of(Rule.A6_2, "a failure arrives as a failure", OutcomeChecks::failure)
                        .onOutcomes(),
                Check.of(Rule.A6_2, "the very same exception arrives", OutcomeChecks::sameException)
                        .onOutcomes()
                        .needing(SAME_PROCESS),
                Check.of(Rule.A6_3, "success ends the child as CLOSED", OutcomeChecks::successCloses)
                        .onOutcomes()
                        .needing(CHILD_LEASE),
                Check.of(Rule.A6_3, "failure ends the child as CLOSED", OutcomeChecks::failureCloses)
                        .onOutcomes()
                        .needing(CHILD_LEASE),
                Check.of(
                                Rule.A6_4,
                                "a consumer that cancels on getting its value leaves the child CLOSED",
                                OutcomeChecks::cancelAfterValue)
                        .on(RESULT, BLOCKING)
                        .needing(CHILD_LEASE, NATIVE_CANCEL, VALUE, SAME_PROCESS));
    }

    private static void value(Trial trial) {
        succeeds(trial, trial.begin());
    }

    private static void background(Trial trial) {
        succeeds(trial, trial.prepare(Lease.background()).begin());
    }

    private static void immediate(Trial trial) {
        Run run = trial.prepare(trial.timed());
        run.probe.onBegin(work -> work.succeed("value"));
        run.start();
        trial.eventually("success with the value", () -> run.succeededWith("value"));
    }

    private static void items(Trial trial) {
        Run run = trial.begin();
        run.work().emitter.emit("first");
        run.work().emitter.emit("second");
        run.work().succeed("third");
        trial.eventually(
                "three items in order, and completion",
                () -> run.receiver.hasSucceeded() && run.receiver.values().equals(List.of("first", "second", "third")));
    }

    private static void failure(Trial trial) {
        Run run = trial.begin();
        run.work().fail(new ProbeFailure());
        trial.eventually("a terminal signal", run.receiver::isDone);
        trial.expect(
                "an error that is not an ending",
                run.receiver.error().isPresent() && run.ending().isEmpty());
    }

    private static void sameException(Trial trial) {
        Run run = trial.begin();
        ProbeFailure failure = new ProbeFailure();
        run.work().fail(failure);
        trial.eventually("a terminal signal", run.receiver::isDone);
        trial.expect("the exception that the work threw", run.receiver.error().orElse(null) == failure);
    }

    private static void successCloses(Trial trial) {
        Run run = trial.begin();
        run.work().succeed("value");
        closes(trial, run);
    }

    private static void failureCloses(Trial trial) {
        Run run = trial.begin();
        run.work().fail(new ProbeFailure());
        closes(trial, run);
    }

    private static void cancelAfterValue(Trial trial) {
        Run run = trial.begin();
        run.receiver.afterValue = run::cancel;
        run.work().succeed("value");
        closes(trial, run);
    }

    private static void succeeds(Trial trial, Run run) {
        run.work().succeed("value");
        trial.eventually("success with the value", () -> run.succeededWith("value"));
    }

    private static void closes(Trial trial, Run run) {
        trial.eventually("the work's lease to end as CLOSED", () -> run.workEndedAs(Reason.CLOSED));
    }
}
