package dev.lease.tck;

import static dev.lease.tck.Capability.NATIVE_CANCEL;

import java.util.List;

/** A7: what a finished run leaves on a caller's lease that lives on. */
final class LeakChecks {
    private LeakChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(Rule.A7_1, "a value that races with a native cancel leaves no listener", LeakChecks::race)
                        .onOutcomes()
                        .needing(NATIVE_CANCEL)
                        .racing());
    }

    private static void race(Trial trial) {
        Run run = trial.begin();
        trial.race(() -> run.work().succeed("value"), run::cancel);
        leavesNoListener(trial);
    }

    private static void leavesNoListener(Trial trial) {
        trial.eventually("no listener on the caller's lease or below it", () -> trial.listeners() == 0);
    }
}
