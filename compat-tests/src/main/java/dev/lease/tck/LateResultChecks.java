package dev.lease.tck;

import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.VALUE;

import java.util.List;

/** A8 and A9: values and errors that lose to the end. */
final class LateResultChecks {
    private LateResultChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(Rule.A8_1, "a value that races with the end is delivered or discarded", LateResultChecks::race)
                        .onOutcomes()
                        .needing(DISCARD, VALUE)
                        .racing(),
                Check.of(
                                Rule.A8_2,
                                "a fallback that hears of the ending first does not succeed",
                                LateResultChecks::fallback)
                        .onOutcomes());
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

    private static void isHandledOnce(Trial trial, Run run) {
        trial.eventually("the value to be delivered or discarded", () -> timesHandled(run) > 0);
        trial.expect("the value to be delivered or discarded only once", timesHandled(run) == 1);
    }

    private static int timesHandled(Run run) {
        return run.receiver.values().size() + run.probe.discarded.size();
    }
}
