package dev.lease.tck;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.VALUE;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.tck.Driver.Shape;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Work that finishes in time.
 *
 * @param outcome what it comes to
 * @param when when it does
 * @param terms what the bridge is called with
 */
record Finish(Outcome outcome, When when, Terms terms) implements Scene {
    enum When {
        AT_ONCE("as it starts"),
        LATER("later"),
        STALLED("while the consumer has no demand");

        private final String words;

        When(String words) {
            this.words = words;
        }
    }

    @Override
    public Claim claim() {
        return switch (outcome) {
            case VALUE -> terms.timeout() == Terms.Timeout.ENDLESS ? Claim.OWN_TIMEOUT : Claim.SUCCEEDS;
            case EMPTY -> Claim.EMPTY_SUCCEEDS;
            case ERROR -> Claim.ERROR_ARRIVES;
            default -> Claim.FAILS;
        };
    }

    @Override
    public void play(Stage stage) {
        Trial trial = stage.trial;
        Lease lease = terms.leaseIn(trial);
        Run run = trial.prepare(stage.driver, lease, terms.probeIn(trial));
        AtomicBoolean adapterCallsTheWork = new AtomicBoolean();
        if (outcome == Outcome.ERROR) {
            run.probe.onWorkFunction(own -> adapterCallsTheWork.set(true));
        }
        CompletableFuture<Boolean> passedNoFuture = new CompletableFuture<>();
        run.receiver.afterTerminal =
                () -> passedNoFuture.complete(outcome.isWrapper() && CallStack.comesStraightFromTheWork());
        finish(stage, run);
        if (outcome == Outcome.EMPTY && !stage.driver.carriesEmpty()) {
            awaitUndeclaredEmpty(stage, run);
        } else {
            if (outcome == Outcome.ERROR && stage.driver.shape() == Shape.BLOCKING) {
                abandonIfTheDriverLostTheError(stage, run, adapterCallsTheWork.get());
            }
            stage.eventually(claim(), "a terminal signal", run.receiver::isDone);
            if (outcome.isWrapper()) {
                judgeWrapper(stage, run, passedNoFuture.join());
            } else {
                judgeOutcome(stage, run);
            }
        }
        StandingRules rules = new StandingRules(stage, run);
        rules.workSees(terms);
        rules.sparesCaller(lease);
        // An interrupt is the native cancellation of a thread, so a task that throws one may count as cancelled.
        boolean mayBeCancelled = outcome == Outcome.INTERRUPT && stage.driver.shape() == Shape.BLOCKING;
        stage.eventually(
                Claim.CLOSES_CHILD,
                "the work's lease to end as CLOSED",
                () -> run.workEndedAs(Reason.CLOSED) || (mayBeCancelled && run.workEndedAs(Reason.CANCELLED)));
        rules.leavesNothing();
        if (when == When.LATER && terms.timeout() == Terms.Timeout.NONE) {
            rules.stopAgain();
        } else {
            stage.afterwards(() -> rules.sparesCaller(lease));
        }
        stage.afterwards(() -> {
            Throwable failure = run.work().failureSent;
            if (failure != null) {
                rules.failureIsNotReported(failure);
            }
            rules.signalsOnThePromisedThread();
            rules.atRest();
        });
    }

    private void finish(Stage stage, Run run) {
        if (when == When.AT_ONCE) {
            run.probe.onBegin(outcome::befall);
        } else if (when == When.STALLED) {
            run.receiver.initialRequests = List.of(1L);
        }
        run.start();
        stage.trial.given("the run to be started or refused", () -> run.hasWork() || run.receiver.isDone());
        if (!stage.happens(run::hasWork)) {
            stage.eventually(claim(), "the work to start", run::hasWork);
        }
        if (when != When.AT_ONCE) {
            run.awaitWork();
            if (run.driver.shape() == Shape.STREAM) {
                run.deliver("first");
            }
            outcome.befall(run.work());
        }
    }

    private void judgeOutcome(Stage stage, Run run) {
        if (outcome == Outcome.VALUE || outcome == Outcome.EMPTY) {
            List<String> expected = run.driver.has(VALUE) ? List.copyOf(run.work().valuesSent) : List.of();
            stage.expect(
                    claim(),
                    "success with " + (outcome == Outcome.VALUE ? "the value" : "no further value"),
                    run.receiver.hasSucceeded()
                            && run.receiver.values().equals(expected)
                            && run.work().valuesSent.contains(Outcome.THE_VALUE) == (outcome == Outcome.VALUE));
        } else if (run.driver.has(SAME_PROCESS)) {
            stage.expect(
                    claim(),
                    "the exception that the work threw",
                    !run.receiver.gotNeedlessWrapper()
                            && run.receiver
                                    .error()
                                    .filter(error -> isTheSame(error, run.work().failureSent))
                                    .isPresent());
        } else {
            stage.expect(
                    claim(),
                    "an error that is not an ending",
                    run.receiver.error().isPresent() && run.ending().isEmpty());
        }
    }

    /** A future may take the wrapper for its own, so it must survive only where the kit can see that there is none. */
    private void judgeWrapper(Stage stage, Run run, boolean passedNoFuture) {
        Throwable sent = run.work().failureSent;
        if (passedNoFuture && run.receiver.isSubscriber()) {
            stage.expect(claim(), "the exception that the work threw, and not its cause", run.receiver.wasGiven(sent));
        } else {
            stage.expect(
                    claim(),
                    "the exception that the work threw, or its cause",
                    run.receiver.error().filter(StrayErrors::isPlanted).isPresent());
        }
    }

    /** A future may replace a CancellationException with one of its own, and an ending may be given a fresh exception. */
    private boolean isTheSame(Throwable error, @Nullable Throwable sent) {
        return error == sent
                || (outcome == Outcome.CANCELLATION && error instanceof CancellationException)
                || (outcome == Outcome.ENDING
                        && sent != null
                        && error.getClass() == sent.getClass()
                        && Ending.find(error).equals(Ending.find(sent)));
    }

    /**
     * A task's null goes straight to the adapter, which may refuse it but must end the run. Any other null passes through
     * a driver that has not said it can take one, so only a success says anything of the adapter.
     */
    private void awaitUndeclaredEmpty(Stage stage, Run run) {
        if (stage.driver.shape() == Shape.BLOCKING) {
            stage.trial.eventually("a terminal signal", run.receiver::isDone);
        } else if (!stage.happens(() -> run.receiver.isDone() || stage.sawStray()) || !run.receiver.hasSucceeded()) {
            stage.abandon();
        }
    }

    /**
     * A driver that calls the task itself, or calls a bridge that waits for it, may catch only Exception. In the second
     * case the adapter has still ended the task's lease.
     */
    private static void abandonIfTheDriverLostTheError(Stage stage, Run run, boolean adapterCallsTheWork) {
        boolean mayWaitForTheTask = !stage.driver.has(NATIVE_CANCEL);
        if ((!adapterCallsTheWork || mayWaitForTheTask) && !stage.happens(run.receiver::isDone)) {
            boolean adapterSawIt = !stage.driver.has(CHILD_LEASE)
                    || Patience.until(
                            stage.trial.limits.verdict(),
                            () -> !adapterCallsTheWork || !run.work().lease.isActive());
            if (adapterSawIt) {
                stage.abandon();
            }
        }
    }

    @Override
    public String toString() {
        return "the work comes to " + outcome + " " + when.words + ", " + terms;
    }
}
