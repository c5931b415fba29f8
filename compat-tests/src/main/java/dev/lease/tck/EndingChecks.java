package dev.lease.tck;

import static dev.lease.tck.Capability.BACKPRESSURE;
import static dev.lease.tck.Driver.Shape.STREAM;
import static dev.lease.tck.Trial.BUDGET;

import dev.lease.Lease;
import dev.lease.Reason;
import java.util.List;

/** A3: what the consumer is told when the lease ends. */
final class EndingChecks {
    private EndingChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(
                                Rule.A3_1,
                                "a value that races with the end gives one terminal signal",
                                EndingChecks::valueRace)
                        .onOutcomes()
                        .racing(),
                Check.of(
                                Rule.A3_1,
                                "a failure that races with the end gives one terminal signal",
                                EndingChecks::failureRace)
                        .onOutcomes()
                        .racing(),
                Check.of(Rule.A3_1, "nothing follows the ending", EndingChecks::nothingFollows)
                        .onOutcomes(),
                Check.of(
                                Rule.A3_2,
                                "the consumer gets the ending, with its reason and cause",
                                EndingChecks::carriesEnding)
                        .onOutcomes(),
                Check.of(Rule.A3_2, "the consumer gets the ending of a deadline", EndingChecks::carriesDeadline)
                        .onOutcomes(),
                Check.of(
                                Rule.A3_2,
                                "the consumer gets the ending of a lease that had already ended",
                                EndingChecks::alreadyEnded)
                        .onOutcomes(),
                Check.of(Rule.A3_3, "two consumers of one ending get different exceptions", EndingChecks::ownException)
                        .onOutcomes(),
                Check.of(Rule.A3_4, "the ending arrives without demand", EndingChecks::noDemand)
                        .on(STREAM),
                Check.of(Rule.A3_5, "a stream that is cut off fails", EndingChecks::cutOff)
                        .on(STREAM));
    }

    private static void valueRace(Trial trial) {
        Run run = trial.beginStubborn();
        trial.race(() -> run.work().succeed("value"), trial::cancelCaller);
        trial.eventually("a terminal signal", run.receiver::isDone);
        trial.expect("one terminal signal, and nothing after it", run.receiver.gotOneTerminalLast());
    }

    private static void failureRace(Trial trial) {
        Run run = trial.beginStubborn();
        trial.race(() -> run.work().fail(new ProbeFailure()), trial::cancelCaller);
        trial.eventually("a terminal signal", run.receiver::isDone);
        trial.expect("one terminal signal, and nothing after it", run.receiver.gotOneTerminalLast());
    }

    private static void nothingFollows(Trial trial) {
        Run run = trial.beginStubborn();
        trial.cancelCaller();
        run.work().succeed("late");
        trial.eventually("a terminal signal", run.receiver::isDone);
        trial.settle();
        trial.expect("one terminal signal, and nothing after it", run.receiver.gotOneTerminalLast());
    }

    private static void carriesEnding(Trial trial) {
        Run run = trial.begin();
        trial.timeline.add("the test cancels the caller's lease, with a reason and a cause");
        trial.caller.cancel(Reason.RESOURCE_EXHAUSTED, new IllegalStateException("the cause"));
        failsWithEndingOf(trial, run, trial.caller);
    }

    private static void carriesDeadline(Trial trial) {
        Lease lease = trial.timed();
        Run run = trial.prepare(lease).begin();
        trial.advance(BUDGET);
        failsWithEndingOf(trial, run, lease);
    }

    private static void alreadyEnded(Trial trial) {
        trial.cancelCaller();
        failsWithEndingOf(trial, trial.prepare(trial.caller).start(), trial.caller);
    }

    private static void ownException(Trial trial) {
        Run first = trial.begin();
        Run second = first.again().begin();
        trial.cancelCaller();
        first.awaitTerminal();
        second.awaitTerminal();
        trial.expect(
                "two exceptions that are not the same object",
                first.receiver.error().isPresent()
                        && first.receiver.error().orElse(null)
                                != second.receiver.error().orElse(null));
    }

    private static void noDemand(Trial trial) {
        Run run = trial.prepare(trial.caller);
        run.receiver.initialDemand = 1;
        run.begin().deliver("first");
        if (trial.driver.has(BACKPRESSURE)) {
            run.work().emitter.emit("not asked for");
            trial.settle();
        }
        trial.cancelCaller();
        trial.eventually("a terminal signal", run.receiver::isDone);
    }

    private static void cutOff(Trial trial) {
        Run run = trial.begin();
        run.deliver("first");
        trial.cancelCaller();
        run.awaitTerminal();
        trial.expect("an error", !run.receiver.hasSucceeded());
    }

    private static void failsWithEndingOf(Trial trial, Run run, Lease lease) {
        trial.eventually("a terminal signal", run.receiver::isDone);
        trial.expect("a LeaseEndedException with the Ending of " + lease, run.failedWithEndingOf(lease));
    }
}
