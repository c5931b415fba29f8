package dev.lease.tck;

import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.LATE_ERRORS;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.OWNERSHIP;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.VALUE;

import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.stream.Stream;

/** A8 and A9: values and errors that lose to the end. */
final class LateResultChecks {
    private LateResultChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(Rule.A8_1, "a value after the end is discarded", LateResultChecks::afterEnd)
                        .onOutcomes()
                        .needing(DISCARD, VALUE),
                Check.of(Rule.A8_1, "a value after a native cancel is discarded", LateResultChecks::afterNativeCancel)
                        .onOutcomes()
                        .when(Driver::showsNativeStop)
                        .needing(DISCARD, VALUE, NATIVE_CANCEL, OWNERSHIP),
                Check.of(Rule.A8_1, "a value that was delivered is not discarded", LateResultChecks::delivered)
                        .onOutcomes()
                        .needing(DISCARD, VALUE),
                Check.of(Rule.A8_1, "a value that races with the end is delivered or discarded", LateResultChecks::race)
                        .onOutcomes()
                        .needing(DISCARD, VALUE)
                        .racing(),
                Check.of(
                                Rule.A8_2,
                                "a fallback that hears of the ending first does not succeed",
                                LateResultChecks::fallback)
                        .onOutcomes(),
                Check.of(Rule.A9_1, "the errors of work that is stopping reach no hook", LateResultChecks::provoked)
                        .onOutcomes(),
                Check.of(
                                Rule.A9_1,
                                "the error that answers a native cancel reaches no hook",
                                LateResultChecks::provokedByNativeCancel)
                        .onOutcomes()
                        .when(Driver::showsNativeStop)
                        .needing(NATIVE_CANCEL, OWNERSHIP),
                Check.of(Rule.A9_2, "an unrelated error after the end is not swallowed", LateResultChecks::unrelated)
                        .onOutcomes()
                        .needing(LATE_ERRORS));
    }

    private static void afterEnd(Trial trial) {
        Run run = trial.beginStubborn();
        trial.cancelCaller();
        run.work().succeed("value");
        isHandledOnceForGood(trial, run);
    }

    private static void afterNativeCancel(Trial trial) {
        Run run = trial.beginStubborn();
        run.cancel();
        run.awaitStop();
        run.work().succeed("value");
        isHandledOnceForGood(trial, run);
    }

    private static void delivered(Trial trial) {
        Run run = trial.begin();
        run.work().succeed("value");
        run.awaitTerminal();
        trial.cancelCaller();
        isHandledOnceForGood(trial, run);
    }

    private static void race(Trial trial) {
        Run run = trial.beginStubborn();
        trial.race(() -> run.work().succeed("value"), trial::cancelCaller);
        run.awaitTerminal();
        isHandledOnce(trial, run);
    }

    private static void fallback(Trial trial) {
        Run run = trial.prepare(trial.caller).stubborn();
        trial.caller.onEnd(ending -> run.probe.works.forEach(work -> work.succeed("fallback")));
        run.begin();
        trial.cancelCaller();
        run.awaitTerminal();
        trial.expect("the consumer to fail with the ending", run.failedWithEndingOf(trial.caller));
    }

    private static void provoked(Trial trial) {
        List<Run> runs = List.of(trial.beginStubborn(), trial.beginStubborn(), trial.beginStubborn());
        endLeaseOfWork(trial, runs);
        runs.get(0).work().fail(trial.caller.ending().orElseThrow().toException());
        runs.get(1).work().fail(new InterruptedException());
        runs.get(2).work().fail(new CompletionException(new CancellationException()));
        runs.forEach(Run::awaitTerminal);
        reachesNoHook(trial);
    }

    private static void provokedByNativeCancel(Trial trial) {
        Run run = trial.beginStubborn();
        run.cancel();
        run.awaitStop();
        run.work().fail(new CancellationException());
        reachesNoHook(trial);
    }

    private static void unrelated(Trial trial) {
        Run run = trial.beginStubborn();
        ProbeFailure failure = new ProbeFailure();
        endLeaseOfWork(trial, List.of(run));
        run.work().fail(failure);
        trial.eventually(
                "the error to reach a global hook or the consumer",
                () -> Stream.concat(trial.strays.errors.stream(), run.receiver.error().stream())
                        .anyMatch(error -> StrayErrors.carries(error, failure)));
    }

    /** Over a wire, an error is not late until the cancel has arrived. */
    private static void endLeaseOfWork(Trial trial, List<Run> runs) {
        trial.cancelCaller();
        if (!trial.driver.has(SAME_PROCESS) && trial.driver.has(OWNERSHIP)) {
            runs.forEach(Run::awaitStop);
        }
    }

    private static void isHandledOnceForGood(Trial trial, Run run) {
        isHandledOnce(trial, run);
        trial.settle();
        isHandledOnce(trial, run);
    }

    private static void isHandledOnce(Trial trial, Run run) {
        trial.eventually("the value to be delivered or discarded", () -> timesHandled(run) > 0);
        trial.expect("the value to be delivered or discarded only once", timesHandled(run) == 1);
    }

    private static int timesHandled(Run run) {
        return run.receiver.values().size() + run.probe.discarded.size();
    }

    private static void reachesNoHook(Trial trial) {
        trial.settle();
        trial.expect("nothing to reach a global error hook", trial.strays.onlyProbeFailures());
    }
}
