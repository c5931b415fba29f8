package dev.lease.tck;

import dev.lease.Lease;
import dev.lease.Reason;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;

/**
 * Work that cannot be started. The failure may go to the consumer, or be thrown to whoever starts the run.
 *
 * @param cause why not
 * @param terms what the bridge is called with
 */
record FailedStart(Cause cause, Terms terms) implements Scene {
    enum Cause {
        FUNCTION_THROWS("the work function throws an exception"),
        FUNCTION_THROWS_ERROR("the work function throws an Error"),
        EXECUTOR_REFUSES("the executor refuses the task");

        private final String words;

        Cause(String words) {
            this.words = words;
        }

        @Override
        public String toString() {
            return words;
        }
    }

    @Override
    public Claim claim() {
        return cause == Cause.EXECUTOR_REFUSES ? Claim.REFUSAL_FAILS : Claim.THROW_FAILS;
    }

    @Override
    public void play(Stage stage) {
        Lease lease = terms.leaseIn(stage.trial);
        Run run = stage.trial.prepare(stage.driver, lease, terms.probeIn(stage.trial));
        if (cause == Cause.EXECUTOR_REFUSES) {
            refuse(stage, run);
        } else {
            throwFromTheFunction(stage, run);
        }
        StandingRules rules = new StandingRules(stage, run);
        rules.leavesNothing();
        stage.afterwards(() -> {
            run.receiver.error().ifPresent(rules::failureIsNotReported);
            rules.sparesCaller(lease);
            rules.signalsOnThePromisedThread();
            rules.atRest();
        });
    }

    private void refuse(Stage stage, Run run) {
        run.probe.executor.refusal = new Planted.Refusal();
        Optional<Throwable> thrown = start(run);
        if (thrown.isEmpty()) {
            stage.trial.given(
                    "a task for the probe's executor",
                    () -> run.probe.executor.submitter != null || run.receiver.isDone());
            if (CallStack.isPartOf(stage.driver, run.probe.executor.submitter)
                    && !stage.happens(run.receiver::isDone)) {
                stage.abandon();
            }
            stage.eventually(claim(), "a terminal signal", run.receiver::isDone);
        } else if (CallStack.isPartOf(stage.driver, run.probe.executor.submitter)) {
            stage.abandon();
        }
        stage.expect(
                claim(),
                "a failure that shows the refusal",
                thrown.or(run.receiver::error)
                        .filter(error -> error instanceof RejectedExecutionException || StrayErrors.isPlanted(error))
                        .isPresent());
    }

    private void throwFromTheFunction(Stage stage, Run run) {
        ProbeFailure exception = new ProbeFailure();
        Planted.ProbeError error = new Planted.ProbeError();
        CompletableFuture<Lease> child = new CompletableFuture<>();
        run.probe.onWorkFunction(own -> {
            if (cause == Cause.FUNCTION_THROWS) {
                child.complete(own);
                throw exception;
            }
            if (run.probe.entered) { // without the driver's word, an Error may be fatal to its runtime
                child.complete(own);
                throw error;
            }
        });
        Optional<Throwable> thrown = start(run);
        stage.trial.given("the work to be called for", () -> child.isDone() || run.hasWork());
        if (!child.isDone()) {
            stage.abandon();
        }
        stage.eventually(claim(), "a terminal signal", () -> thrown.isPresent() || run.receiver.isDone());
        stage.expect(
                claim(),
                "the exception that the function threw",
                thrown.or(run.receiver::error).orElse(null) == (cause == Cause.FUNCTION_THROWS ? exception : error)
                        && !run.receiver.gotNeedlessWrapper());
        stage.eventually(
                Claim.CLOSES_CHILD,
                "the function's lease to end as CLOSED",
                () -> child.join()
                        .ending()
                        .filter(ending -> ending.reason() == Reason.CLOSED)
                        .isPresent());
    }

    /** Returns what the start threw. */
    static Optional<Throwable> start(Run run) {
        try {
            run.start();
            return Optional.empty();
        } catch (RuntimeException | Planted.ProbeError thrown) {
            return Optional.of(thrown);
        }
    }

    @Override
    public String toString() {
        return cause + ", " + terms;
    }
}
