package dev.lease.tck;

import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Trial.BUDGET;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import java.util.ArrayList;
import java.util.List;

/**
 * An operator between an outer and an inner binding, and something that stops them.
 *
 * @param operator the operator
 * @param inner how the inner binding's lease is related to the outer's
 * @param trigger what stops them
 * @param natively whether the operator is the runtime's own, or the kit's
 */
record Composition(Pipeline.Operator operator, Pipeline.Inner inner, Trigger trigger, boolean natively)
        implements Scene {

    enum Trigger {
        CANCEL("the lease is cancelled"),
        DEADLINE("the deadline passes"),
        OVERDUE("the inner work notices the deadline before any timer has run"),
        NATIVE_CANCEL("the consumer cancels"),
        INNER_CANCEL("only the inner lease is cancelled");

        private final String words;

        Trigger(String words) {
            this.words = words;
        }
    }

    static List<Scene> scenesFor(Driver driver) {
        List<Scene> scenes = new ArrayList<>();
        for (boolean natively : driver.operators().isPresent() ? List.of(true, false) : List.of(false)) {
            for (Pipeline.Operator operator : Pipeline.Operator.values()) {
                for (Pipeline.Inner inner : Pipeline.Inner.values()) {
                    for (Trigger trigger : Trigger.values()) {
                        Composition scene = new Composition(operator, inner, trigger, natively);
                        if (scene.suits(driver)) {
                            scenes.add(scene);
                        }
                    }
                }
            }
        }
        return scenes;
    }

    private boolean suits(Driver driver) {
        boolean worthPlaying = switch (trigger) {
            case CANCEL -> inner != Pipeline.Inner.UNRELATED || driver.has(NATIVE_CANCEL);
            case DEADLINE -> inner == Pipeline.Inner.ANCESTOR;
            case OVERDUE -> inner == Pipeline.Inner.SAME || inner == Pipeline.Inner.DESCENDANT;
            case NATIVE_CANCEL -> inner == Pipeline.Inner.DESCENDANT && driver.has(NATIVE_CANCEL);
            case INNER_CANCEL -> inner == Pipeline.Inner.UNRELATED && operator != Pipeline.Operator.RETRY;
        };
        return worthPlaying
                && claim().binds(driver)
                && (operator != Pipeline.Operator.RETRY || Claim.COMPOSED_NO_SPIN.binds(driver));
    }

    @Override
    public Claim claim() {
        return natively ? Claim.COMPOSED_NATIVELY : Claim.COMPOSED_ENDING;
    }

    @Override
    public boolean isOverdue() {
        return trigger == Trigger.OVERDUE;
    }

    @Override
    public void play(Stage stage) {
        if (operator == Pipeline.Operator.RETRY && stage.findings.hasFailed(Claim.COMPOSED_NO_SPIN)) {
            stage.abandon(); // each spin takes the whole time allowed
        }
        Trial trial = stage.trial;
        Operators<?> operators = natively
                ? stage.driver.operators().orElseThrow()
                : new KitOperators(stage.driver, trial::probe, trial.timeline);
        Pipeline pipeline = new Pipeline(trial, operator, inner);
        Run run = start(stage, pipeline, operators);
        pipeline.withHopsHeld(() -> pull(trial, run, pipeline.unrelated));
        if (trigger == Trigger.OVERDUE) {
            Patience.until(trial.limits.quiet(), run.receiver::isDone);
            trial.runLateTimers();
        }
        if (trigger == Trigger.INNER_CANCEL) {
            judgeInnerEnding(stage, run, pipeline.unrelated);
        } else {
            judgeOuterEnding(stage, run, pipeline);
        }
        stage.afterwards(() -> {
            judgeRetry(stage, pipeline);
            if (trigger != Trigger.NATIVE_CANCEL) {
                stage.expect(claim(), "one terminal signal, and nothing after it", run.receiver.gotOneTerminalLast());
            }
            stage.expect(Claim.COMPOSED_NO_STRAY, "nothing to reach a global error hook", !stage.sawStray());
            stage.eventually(
                    Claim.COMPOSED_STOP,
                    "no listener and no timer to be left",
                    () -> trial.listeners() == 0 && trial.clock.pendingTimers() == 0);
        });
    }

    /** A bridge may hold a thread or a permit for each run, and have few of them. Only two at once are demanded. */
    private static Run start(Stage stage, Pipeline pipeline, Operators<?> operators) {
        if (!stage.findings.mayHaveRoomFor(pipeline.runs())) {
            stage.abandon();
        }
        Run run = pipeline.start(operators);
        if (pipeline.runs() > 2
                && !Patience.until(
                        stage.trial.limits.verdict(), () -> pipeline.hasStarted(run) || run.receiver.isDone())) {
            stage.findings.hadNoRoomFor(pipeline.runs());
            stage.abandon();
        }
        stage.trial.given("the inner work to start", () -> pipeline.hasStarted(run));
        return run;
    }

    private void pull(Trial trial, Run run, CancellableLease unrelated) {
        switch (trigger) {
            case CANCEL -> trial.cancelCaller();
            case DEADLINE -> trial.advance(BUDGET);
            case OVERDUE -> {
                trial.advanceWithoutTimers(BUDGET);
                Outcome.ENDING.befall(run.work());
            }
            case NATIVE_CANCEL -> run.cancel();
            case INNER_CANCEL -> {
                trial.timeline.add("the test cancels the inner lease");
                unrelated.cancel();
            }
        }
    }

    private void judgeOuterEnding(Stage stage, Run run, Pipeline pipeline) {
        if (trigger != Trigger.NATIVE_CANCEL) {
            stage.eventually(claim(), "a terminal signal", () -> run.receiver.isDone() || pipeline.retryGaveUp());
            judgeRetry(stage, pipeline);
            stage.expect(
                    Claim.COMPOSED_NO_SUCCESS,
                    "no value and no success",
                    !run.receiver.hasSucceeded() && run.receiver.values().isEmpty());
            stage.expect(
                    claim(),
                    "a LeaseEndedException with the Ending of " + pipeline.outer,
                    run.failedWithEndingOf(pipeline.outer));
        }
        stage.eventually(
                Claim.COMPOSED_STOP,
                "the inner work to be cancelled",
                () -> run.probe.works.stream().allMatch(work -> work.stops.get() > 0 || work.failureSent != null));
    }

    private void judgeInnerEnding(Stage stage, Run run, Lease ended) {
        Claim claim = Claim.COMPOSED_INNER_ENDING;
        stage.eventually(claim, "a terminal signal", run.receiver::isDone);
        if (operator == Pipeline.Operator.FALLBACK) {
            stage.expect(claim, "success with the fallback", run.succeededWith(Pipeline.FALLBACK));
        } else {
            stage.expect(
                    claim,
                    "a failure in which Ending.find sees the Ending of " + ended,
                    run.receiver.error().flatMap(Ending::find).equals(ended.ending()));
        }
    }

    private void judgeRetry(Stage stage, Pipeline pipeline) {
        if (operator == Pipeline.Operator.RETRY) {
            stage.expect(Claim.COMPOSED_NO_SPIN, "the retry to be cancelled while it runs", !pipeline.retryGaveUp());
        }
    }

    @Override
    public String toString() {
        return trigger.words + ", with " + (natively ? "the runtime's " : "the kit's ") + operator
                + " round a binding to " + inner;
    }
}
