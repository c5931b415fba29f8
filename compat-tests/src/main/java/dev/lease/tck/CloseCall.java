package dev.lease.tck;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.EXECUTOR;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Trial.BUDGET;

import dev.lease.tck.Driver.Shape;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/**
 * A stop that falls between two steps of the adapter, where a race would seldom put it. The adapter itself sets it off, by
 * reading the clock, closing the work's lease or calling the executor.
 *
 * @param gap where the stop falls
 * @param readings how often the clock is read before the deadline passes
 * @param outcome what the work comes to
 */
record CloseCall(Gap gap, int readings, Outcome outcome) implements Scene {
    /** One for each layer of an adapter that may ask the lease again on the way to the consumer. */
    private static final int MOST_READINGS = 3;

    enum Gap {
        BETWEEN_READINGS,
        AS_THE_LEASE_CLOSES,
        IN_THE_EXECUTOR
    }

    static List<Scene> scenesFor(Driver driver) {
        List<Scene> scenes = new ArrayList<>();
        if (!driver.hasConsumer() || !driver.has(SAME_PROCESS)) {
            return scenes;
        }
        for (Outcome outcome : List.of(Outcome.VALUE, Outcome.FAILURE)) {
            for (int readings = 1; readings <= MOST_READINGS; readings++) {
                scenes.add(new CloseCall(Gap.BETWEEN_READINGS, readings, outcome));
            }
        }
        // A failure that came in time is the consumer's, which may cancel without reading it. A value must be released.
        if (driver.shape() != Shape.STREAM && driver.has(CHILD_LEASE) && driver.has(NATIVE_CANCEL)) {
            scenes.add(new CloseCall(Gap.AS_THE_LEASE_CLOSES, 0, Outcome.VALUE));
        }
        if (driver.shape() == Shape.BLOCKING && driver.has(EXECUTOR)) {
            scenes.add(new CloseCall(Gap.IN_THE_EXECUTOR, 0, Outcome.VALUE));
        }
        return scenes;
    }

    @Override
    public Claim claim() {
        return gap == Gap.IN_THE_EXECUTOR ? Claim.NOT_DEQUEUED : Claim.ONE_TERMINAL;
    }

    @Override
    public boolean isOverdue() {
        return gap == Gap.BETWEEN_READINGS;
    }

    @Override
    public void play(Stage stage) {
        Run run = stage.trial.prepare(stage.trial.timed()).stubborn();
        switch (gap) {
            case BETWEEN_READINGS -> passTheDeadline(stage, run.begin());
            case AS_THE_LEASE_CLOSES -> cancelOnClose(stage.trial, run.begin());
            case IN_THE_EXECUTOR -> endInTheExecutor(stage, run);
        }
        stage.afterwards(() -> {
            new StandingRules(stage, run).atRest();
            Throwable failure = run.hasWork() ? run.work().failureSent : null;
            if (failure != null) {
                stage.eventually(
                        Claim.LATE_ERROR_REPORTED,
                        "the error to reach a global hook or the consumer",
                        () -> Stream.concat(stage.trial.strays.errors.stream(), run.receiver.error().stream())
                                .anyMatch(error -> StrayErrors.carries(error, failure)));
            }
        });
    }

    private void passTheDeadline(Stage stage, Run run) {
        Trial trial = stage.trial;
        BooleanSupplier passed = trial.advanceAfter(readings, BUDGET);
        outcome.befall(run.work());
        trial.given("a terminal signal, or the deadline to pass", () -> run.receiver.isDone() || passed.getAsBoolean());
        trial.advanceWithoutTimers(BUDGET);
        trial.runLateTimers();
        stage.eventually(Claim.GETS_ENDING, "a terminal signal", run.receiver::isDone);
    }

    private void cancelOnClose(Trial trial, Run run) {
        Work work = run.work();
        work.lease.onEnd(ending -> run.cancel());
        outcome.befall(work);
        trial.given("the work's lease to end", () -> !work.lease.isActive());
    }

    private void endInTheExecutor(Stage stage, Run run) {
        ProbeExecutor executor = run.probe.executor;
        executor.hold();
        executor.onSubmit = stage.trial::cancelCaller;
        run.start();
        stage.trial.given("a task on the probe's executor", () -> executor.submitted.get() > 0);
        new StandingRules(stage, run).givesBack();
        executor.release();
        stage.trial.given("the queue to empty", () -> executor.isIdle() || run.hasWork());
        stage.expect(claim(), "no work to start", !run.hasWork());
    }

    @Override
    public String toString() {
        return switch (gap) {
            case BETWEEN_READINGS ->
                "the work comes to " + outcome + ", and the deadline passes after " + readings
                        + " reading(s) of the clock";
            case AS_THE_LEASE_CLOSES ->
                "the work comes to " + outcome + ", and the consumer cancels as its lease closes";
            case IN_THE_EXECUTOR -> "the caller's lease ends while the task is being handed to the executor";
        };
    }
}
