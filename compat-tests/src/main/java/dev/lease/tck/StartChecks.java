package dev.lease.tck;

import static dev.lease.tck.Capability.COLD_START;
import static dev.lease.tck.Capability.EXECUTOR;
import static dev.lease.tck.Capability.OWNERSHIP;
import static dev.lease.tck.Capability.TIMEOUT;
import static dev.lease.tck.Driver.Shape.BLOCKING;
import static dev.lease.tck.Driver.Shape.RESOURCE;

import java.time.Duration;
import java.util.List;

/** A1: work under a lease that has already ended. */
final class StartChecks {
    private StartChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(Rule.A1_1, "work does not start under a cancelled lease", StartChecks::cancelled)
                        .needing(COLD_START),
                Check.of(Rule.A1_1, "work does not start under a lease that was born expired", StartChecks::bornExpired)
                        .needing(COLD_START),
                Check.of(Rule.A1_1, "work does not start with a timeout of zero", StartChecks::zeroTimeout)
                        .needing(COLD_START, TIMEOUT),
                Check.of(
                                Rule.A1_1,
                                "running work that is put under an ended lease is stopped at once",
                                StartChecks::alreadyRunning)
                        .insteadOf(COLD_START)
                        .needing(OWNERSHIP),
                Check.of(Rule.A1_2, "a task whose lease ends in the queue does not start", StartChecks::queued)
                        .on(BLOCKING)
                        .needing(EXECUTOR));
    }

    private static void cancelled(Trial trial) {
        trial.cancelCaller();
        neverStarts(trial, trial.prepare(trial.caller));
    }

    private static void bornExpired(Trial trial) {
        neverStarts(trial, trial.prepare(trial.caller.withTimeout(Duration.ZERO)));
    }

    private static void zeroTimeout(Trial trial) {
        neverStarts(trial, trial.prepare(trial.caller, Duration.ZERO));
    }

    private static void alreadyRunning(Trial trial) {
        trial.cancelCaller();
        Run run = trial.prepare(trial.caller).start();
        trial.settle();
        trial.eventually("the work to stop", () -> !run.hasWork() || run.hasStopped());
    }

    private static void queued(Trial trial) {
        Run run = trial.prepare(trial.caller);
        ProbeExecutor executor = run.probe.executor;
        executor.hold();
        run.start();
        trial.given("a task on the probe's executor", () -> executor.submitted.get() > 0);
        trial.cancelCaller();
        executor.release();
        trial.given("the queue to empty", () -> executor.finished.get() == executor.submitted.get());
        trial.expect("no work to start", !run.hasWork());
    }

    private static void neverStarts(Trial trial, Run run) {
        run.start();
        if (trial.driver.shape() != RESOURCE) {
            trial.given("the run to be refused or started", () -> run.receiver.isDone() || run.hasWork());
        }
        trial.settle();
        trial.expect("no work to start", !run.hasWork());
    }
}
