package dev.lease.tck;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.OWNERSHIP;

import dev.lease.Reason;
import java.util.List;
import java.util.Optional;

/** A5: from the runtime to the lease. */
final class NativeCancelChecks {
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
                        .needing(CHILD_LEASE));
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
}
