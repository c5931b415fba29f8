package dev.lease.tck;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.COLD_START;
import static dev.lease.tck.Capability.OWNERSHIP;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.tck.Driver.Shape;
import java.util.stream.Stream;

/**
 * A run that is stopped before its work has finished. {@link Approach} brings it to its moment and stops it; this
 * judges what follows.
 *
 * @param stop what stops it
 * @param moment when
 * @param late what the work, if it has started, comes to regardless
 * @param terms what the bridge is called with
 * @param claim what the scene is mainly there to show
 */
record Cutoff(Stop stop, Moment moment, Outcome late, Terms terms, Claim claim) implements Scene {
    static Cutoff of(Driver driver, Stop stop, Moment moment, Outcome late, Terms terms) {
        Claim main;
        if (moment.isBeforeStart()) {
            main = driver.has(COLD_START) ? Claim.NOT_STARTED : Claim.STOPPED_AT_ONCE;
        } else if (moment.isQueued()) {
            main = Claim.NOT_DEQUEUED;
        } else {
            main = stop.isNative() ? Claim.CANCEL_STOPS : Claim.STOPPED;
        }
        // A breakdown must fail a test that is not skipped.
        return new Cutoff(stop, moment, late, terms, main.binds(driver) ? main : Claim.NO_LISTENER);
    }

    @Override
    public boolean isOverdue() {
        return moment == Moment.OVERDUE || moment == Moment.QUEUED_OVERDUE;
    }

    @Override
    public void play(Stage stage) {
        Lease lease = terms.leaseIn(stage.trial);
        Approach approach = new Approach(this, stage, lease);
        Run run = approach.perform();
        StandingRules rules = new StandingRules(stage, run);
        boolean running = approach.workIsRunning();
        if (running && !moment.isBeforeStart()) {
            rules.workSees(terms);
        }
        if (!stop.endsCaller()) {
            rules.sparesCaller(lease);
        }
        boolean seenToStop = running && awaitStop(stage, run);
        if (stage.driver.shape() != Shape.BLOCKING) {
            awaitEnding(stage, run, lease);
        }
        if (running && stage.driver.hasConsumer() && !moment.isAnsweredEarly()) {
            answerLate(run, seenToStop || !stop.isNative());
        }
        if (stage.driver.shape() == Shape.BLOCKING) {
            awaitEnding(stage, run, lease);
        }
        if (moment == Moment.IN_ON_SUBSCRIBE && claim != Claim.NO_LISTENER) {
            stage.eventually(claim, "any work to stop", () -> !run.hasWork() || run.wasToldToStop());
        }
        rules.leavesNothing();
        if (seenToStop && terms.caller() == Terms.Caller.TIMED) {
            rules.stopAgain();
        } else if (!stop.endsCaller()) {
            stage.afterwards(() -> rules.sparesCaller(lease));
        }
        boolean mayHaveStarted = approach.workMayStart();
        stage.afterwards(() -> {
            judgeWorkAtRest(stage, run, mayHaveStarted);
            if (seenToStop || !stop.isNative()) {
                judgeLateFailure(stage, run);
            }
            if (!stop.isNative()) {
                rules.signalsOnThePromisedThread();
            } else if (run.receiver.isSubscriber() && terms.caller() != Terms.Caller.TIMED) {
                stage.expect(
                        Claim.CANCEL_IS_SILENT,
                        "no ending after the cancel",
                        !(run.receiver.error().orElse(null) instanceof LeaseEndedException));
            }
            rules.atRest();
        });
    }

    /** Returns whether this driver can show the stop. */
    private boolean awaitStop(Stage stage, Run run) {
        if (!claim.binds(stage.driver) || claim == Claim.NO_LISTENER) {
            return false;
        }
        if (moment.isAnsweredEarly()) {
            // Work that has finished need not be cancelled.
            stage.eventually(claim, "the work to stop", () -> !run.work().lease.isActive() || run.wasToldToStop());
        } else {
            stage.eventually(claim, "the work to stop", run::wasToldToStop);
        }
        if (stop.isNative()) {
            stage.eventually(
                    Claim.CANCEL_ENDS_CHILD,
                    "the work's lease to end as CANCELLED",
                    () -> run.workEndedAs(Reason.CANCELLED));
        }
        if (!moment.isAnsweredEarly() && (stop.endsCaller() || stage.driver.has(CHILD_LEASE))) {
            stage.eventually(
                    Claim.INTERRUPTED,
                    "an interrupt",
                    () -> run.work().interrupts.get() > 0);
        }
        return true;
    }

    private void answerLate(Run run, boolean adapterKnows) {
        Work work = run.work();
        work.leavesFlagSet = work.interrupts.get() > 0;
        if (late == Outcome.VALUE && run.driver.shape() == Shape.STREAM) {
            work.emitter.emit("late item");
        }
        if (adapterKnows) {
            late.befall(work);
        } else {
            work.fail(new ProbeFailure()); // the cancel may still be on its way, so nothing can be demanded of a value
        }
    }

    private void awaitEnding(Stage stage, Run run, Lease lease) {
        if (stop.isNative() || !stage.driver.hasConsumer()) {
            return;
        }
        Claim arrives = moment == Moment.STALLED ? Claim.WITHOUT_DEMAND : Claim.GETS_ENDING;
        stage.eventually(arrives, "a terminal signal", run.receiver::isDone);
        boolean answered = moment.isAnsweredEarly() || stage.driver.shape() == Shape.BLOCKING;
        stage.expect(answered ? Claim.NO_FALLBACK : Claim.NOT_COMPLETED, "an error", !run.receiver.hasSucceeded());
        if (stage.driver.shape() == Shape.BLOCKING && isLateFailureItself(run)) {
            return; // a call that waits for its task may throw the failure, and must not swallow an interrupt
        }
        if (stop == Stop.OWN_TIMEOUT) {
            stage.expect(
                    Claim.GETS_ENDING,
                    "a LeaseEndedException with the reason TIMED_OUT",
                    run.ending()
                            .filter(ending -> ending.reason() == Reason.TIMED_OUT)
                            .isPresent());
        } else {
            stage.expect(
                    Claim.GETS_ENDING,
                    "a LeaseEndedException with the Ending of " + lease,
                    run.failedWithEndingOf(lease));
        }
    }

    private boolean isLateFailureItself(Run run) {
        return run.hasWork()
                && (late.isUnrelatedFailure() || late == Outcome.INTERRUPT)
                && run.receiver
                        .error()
                        .filter(error -> error == run.work().failureSent)
                        .isPresent();
    }

    private void judgeWorkAtRest(Stage stage, Run run, boolean mayHaveStarted) {
        if (!mayHaveStarted) {
            stage.expect(claim, "no work to start", run.probe.works.isEmpty());
        } else if (run.hasWork() && stage.driver.has(OWNERSHIP) && claim != Claim.NO_LISTENER) {
            if (!moment.isAnsweredEarly()) {
                stage.eventually(claim, "the work to stop", () -> run.wasToldToStop() && run.hasBeenSilent());
            }
            stage.expect(
                    Claim.STOPPED_ONCE,
                    "at most one native cancellation",
                    run.work().stops.get() <= 1);
        }
    }

    private void judgeLateFailure(Stage stage, Run run) {
        stage.trial.given("the executor's tasks to return", run.probe.executor::isIdle);
        Throwable failure = run.hasWork() ? run.work().failureSent : null;
        if (failure != null && late.isUnrelatedFailure()) {
            stage.eventually(
                    Claim.LATE_ERROR_REPORTED,
                    "the error to reach a global hook or the consumer",
                    () -> Stream.concat(stage.trial.strays.errors.stream(), run.receiver.error().stream())
                            .anyMatch(error -> StrayErrors.carries(error, failure)));
        } else if (failure != null) {
            stage.expect(Claim.NO_STRAY, failure + " to reach no global hook", !stage.trial.strays.include(failure));
        }
    }

    @Override
    public String toString() {
        return stop + " " + moment + ", " + terms + ", and any work comes to " + late;
    }
}
