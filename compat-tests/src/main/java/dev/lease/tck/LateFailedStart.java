package dev.lease.tck;

import dev.lease.Lease;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Work that cannot be started, under a lease that ends just before the adapter finds that out. The failure
 * need not be reported: an adapter may turn it into a failed source, which it then cancels before that can signal.
 *
 * @param cause why not
 * @param stop what ends the lease
 * @param terms what the bridge is called with
 */
record LateFailedStart(FailedStart.Cause cause, Stop stop, Terms terms) implements Scene {
    @Override
    public Claim claim() {
        return Claim.ONE_TERMINAL;
    }

    @Override
    public void play(Stage stage) {
        Trial trial = stage.trial;
        Lease lease = terms.leaseIn(trial);
        Run run = trial.prepare(stage.driver, lease, terms.probeIn(trial));
        AtomicBoolean stopped = new AtomicBoolean();
        Runnable end = () -> {
            stop.endLease(trial, terms, lease);
            stopped.set(true);
        };
        if (cause == FailedStart.Cause.EXECUTOR_REFUSES) {
            refuse(stage, run, end);
        } else {
            throwFromTheFunction(run, end);
        }
        Optional<Throwable> thrown = FailedStart.start(run);
        trial.given("the work to be called for", () -> stopped.get() || run.hasWork());
        if (!stopped.get()) {
            run.work().succeed(Outcome.THE_VALUE);
            stage.abandon();
        }
        if (thrown.isEmpty()) {
            stage.eventually(Claim.GETS_ENDING, "a terminal signal", run.receiver::isDone);
            // A call that waits for the work may throw the failure instead.
            stage.expect(
                    Claim.GETS_ENDING,
                    "a LeaseEndedException",
                    run.ending().isPresent()
                            || (!run.receiver.isSubscriber()
                                    && run.receiver
                                            .error()
                                            .filter(StrayErrors::isPlanted)
                                            .isPresent()));
        }
        StandingRules rules = new StandingRules(stage, run);
        rules.leavesNothing();
        stage.afterwards(rules::atRest);
    }

    /** A driver that calls the executor itself is not refused, since that would show nothing of the adapter. */
    private static void refuse(Stage stage, Run run, Runnable end) {
        run.probe.executor.onSubmit = () -> {
            if (!CallStack.isPartOf(stage.driver, run.probe.executor.submitter)) {
                end.run();
                throw new Planted.Refusal();
            }
        };
    }

    private void throwFromTheFunction(Run run, Runnable end) {
        run.probe.onWorkFunction(own -> {
            if (cause == FailedStart.Cause.FUNCTION_THROWS) {
                end.run();
                throw new ProbeFailure();
            }
            if (run.probe.entered) { // without the driver's word, an Error may be fatal to its runtime
                end.run();
                throw new Planted.ProbeError();
            }
        });
    }

    @Override
    public String toString() {
        return stop + " and then " + cause + ", " + terms;
    }
}
