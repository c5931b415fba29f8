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
                Check.of(Rule.A6_1, "the value arrives under a lease that never ends", OutcomeChecks::background)
                        .onOutcomes(),
                Check.of(Rule.A6_1, "items arrive in order, and then completion", OutcomeChecks::items)
                        .on(STREAM),
                Check.of(
                                Rule.A6_4,
                                "a consumer that cancels on getting its value leaves the child CLOSED",
                                OutcomeChecks::cancelAfterValue)
                        .on(RESULT, BLOCKING)
                        .needing(CHILD_LEASE, NATIVE_CANCEL, VALUE, SAME_PROCESS),
                Check.of(Rule.A6_6, "a null result does not leave the consumer waiting", OutcomeChecks::nullResult)
                        .on(RESULT)
                        .onRequest());
    }

    private static void background(Trial trial) {
        succeeds(trial, trial.prepare(Lease.background()).begin());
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

    private static void cancelAfterValue(Trial trial) {
        Run run = trial.begin();
        run.receiver.afterValue = run::cancel;
        run.work().succeed("value");
        closes(trial, run);
    }

    private static void nullResult(Trial trial) {
        Run run = trial.begin();
        run.work().succeed(null);
        trial.eventually("a terminal signal", run.receiver::isDone);
        trial.eventually("no listener to be left", () -> trial.listeners() == 0);
    }

    private static void succeeds(Trial trial, Run run) {
        run.work().succeed("value");
        trial.eventually("success with the value", () -> run.succeededWith("value"));
    }

    private static void closes(Trial trial, Run run) {
        trial.eventually("the work's lease to end as CLOSED", () -> run.workEndedAs(Reason.CLOSED));
    }
}
