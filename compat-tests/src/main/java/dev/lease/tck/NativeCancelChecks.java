package dev.lease.tck;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.OWNERSHIP;

import dev.lease.Reason;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** A5: from the runtime to the lease. */
final class NativeCancelChecks {
    /** An adapter that polls its runtime has then looked at least once and found it running. */
    private static final Duration IN_THE_QUEUE = Duration.ofMillis(150);

    private NativeCancelChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(
                                Rule.A5_1,
                                "a native cancel straight after the start leaves no work running",
                                NativeCancelChecks::cancelledAtOnce)
                        .when(Driver::showsNativeStop)
                        .needing(NATIVE_CANCEL, OWNERSHIP),
                Check.of(
                                Rule.A5_4,
                                "shutting the runtime down ends the child as SHUTDOWN",
                                NativeCancelChecks::shutdown)
                        .needing(CHILD_LEASE),
                Check.of(
                                Rule.A5_7,
                                "shutting the runtime down fails a queued task",
                                NativeCancelChecks::shutdownWhileQueued)
                        .on(Driver.Shape.BLOCKING)
                        .onRequest());
    }

    private static void cancelledAtOnce(Trial trial) {
        Run run = trial.prepare(trial.caller).start();
        run.cancel();
        trial.settle();
        trial.eventually("any work to stop", () -> !run.hasWork() || run.hasStopped());
    }

    private static void shutdown(Trial trial) {
        Probe probe = trial.probe();
        Optional<Launch> launch = trial.driver.prepareForShutdown(trial.caller, probe);
        if (launch.isEmpty()) {
            trial.skip("the driver has no runtime to shut down");
            return;
        }
        Run run = trial.run(trial.driver, launch.get(), probe).begin();
        run.cancel();
        trial.eventually("the work's lease to end as SHUTDOWN", () -> run.workEndedAs(Reason.SHUTDOWN));
        trial.expect("the caller's lease to stay active", trial.caller.isActive());
    }

    private static void shutdownWhileQueued(Trial trial) {
        Probe probe = trial.probe();
        Optional<Launch> launch = trial.driver.prepareForShutdown(trial.caller, probe);
        trial.given("a launch from prepareForShutdown", launch::isPresent);
        Run running = trial.run(trial.driver, launch.orElseThrow(), probe).begin();
        Run queued = running.again().start();
        if (Patience.until(IN_THE_QUEUE, queued::hasWork)) {
            trial.skip("in prepareForShutdown, give all the runs of the launch one thread");
            return;
        }
        running.cancel();
        trial.eventually("a terminal signal for the queued run", queued.receiver::isDone);
        trial.expect(
                "an ending with the reason SHUTDOWN",
                queued.ending()
                        .filter(ending -> ending.reason() == Reason.SHUTDOWN)
                        .isPresent());
    }
}
