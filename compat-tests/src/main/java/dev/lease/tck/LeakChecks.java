package dev.lease.tck;

import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.TIMEOUT;
import static dev.lease.tck.Trial.BUDGET;

import dev.lease.Lease;
import java.util.List;

/** A7: what a finished run leaves on a caller's lease that lives on. */
final class LeakChecks {
    private LeakChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(Rule.A7_1, "success leaves no listener", LeakChecks::success)
                        .onOutcomes(),
                Check.of(Rule.A7_1, "failure leaves no listener", LeakChecks::failure)
                        .onOutcomes(),
                Check.of(Rule.A7_1, "a native cancel leaves no listener", LeakChecks::nativeCancel)
                        .needing(NATIVE_CANCEL),
                Check.of(Rule.A7_1, "a value that races with a native cancel leaves no listener", LeakChecks::race)
                        .onOutcomes()
                        .needing(NATIVE_CANCEL)
                        .racing(),
                Check.of(Rule.A7_2, "success leaves no timer", LeakChecks::successTimer)
                        .onOutcomes(),
                Check.of(Rule.A7_2, "a cancelled lease leaves no timer", LeakChecks::cancelTimer));
    }

    private static void success(Trial trial) {
        trial.begin().work().succeed("value");
        leavesNoListener(trial);
    }

    private static void failure(Trial trial) {
        trial.begin().work().fail(new ProbeFailure());
        leavesNoListener(trial);
    }

    private static void nativeCancel(Trial trial) {
        Run run = trial.begin();
        run.cancel();
        if (!trial.driver.showsNativeStop()) {
            run.work().succeed("unwanted");
        }
        leavesNoListener(trial);
    }

    private static void race(Trial trial) {
        Run run = trial.begin();
        trial.race(() -> run.work().succeed("value"), run::cancel);
        leavesNoListener(trial);
    }

    private static void successTimer(Trial trial) {
        Run run = beginTimed(trial);
        run.work().succeed("value");
        run.awaitTerminal();
        leavesNoTimer(trial);
    }

    private static void cancelTimer(Trial trial) {
        beginTimed(trial);
        trial.cancelCaller();
        leavesNoTimer(trial);
    }

    private static Run beginTimed(Trial trial) {
        Lease lease = trial.timed();
        return (trial.driver.has(TIMEOUT) ? trial.prepare(lease, BUDGET.dividedBy(2)) : trial.prepare(lease)).begin();
    }

    private static void leavesNoListener(Trial trial) {
        trial.eventually("no listener on the caller's lease or below it", () -> trial.listeners() == 0);
    }

    private static void leavesNoTimer(Trial trial) {
        trial.eventually("no timer on the clock", () -> trial.clock.pendingTimers() == 0);
    }
}
