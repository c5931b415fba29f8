package dev.lease.tck;

import static dev.lease.tck.Capability.BACKPRESSURE;
import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.COLD_START;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Trial.BUDGET;

import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.tck.Driver.Shape;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/** Brings the run of a {@link Cutoff} to its moment, and stops it there. */
final class Approach {
    private final Cutoff scene;
    private final Stage stage;
    private final Trial trial;
    private final Driver driver;
    private final Lease lease;
    private final AtomicBoolean stopped = new AtomicBoolean();
    private boolean running = true;
    private boolean mayStart = true;

    Approach(Cutoff scene, Stage stage, Lease lease) {
        this.scene = scene;
        this.stage = stage;
        this.trial = stage.trial;
        this.driver = stage.driver;
        this.lease = lease;
    }

    /** Returns when the stop has been made. */
    Run perform() {
        if (scene.moment() == Moment.BEFORE_ASSEMBLY && scene.stop().endsCaller()) {
            endLease();
        }
        Run run = trial.prepare(driver, lease, scene.terms().probeIn(trial));
        switch (scene.moment()) {
            case BEFORE_ASSEMBLY, BEFORE_START -> beforeStart(run);
            case IN_ON_SUBSCRIBE -> inOnSubscribe(run);
            case QUEUED, QUEUED_OVERDUE -> queued(run);
            case STARTING, STARTING_AND_ANSWERED -> starting(run);
            case BEFORE_ANSWER -> beforeAnswer(run);
            case MID_RUN -> stop(underWay(run));
            case IN_ON_NEXT -> inOnNext(run);
            case STALLED -> stalled(run);
            case ANSWERED -> answered(run);
            case OVERDUE -> overdue(run);
        }
        return run;
    }

    /** Whether the work is known to have started. */
    boolean workIsRunning() {
        return running;
    }

    /** Whether the rules allow it to have. */
    boolean workMayStart() {
        return mayStart;
    }

    private void beforeStart(Run run) {
        if (scene.moment() == Moment.BEFORE_START) {
            endLease();
        }
        mayStart = !driver.has(COLD_START);
        Run twin = run.again();
        run.start();
        if (driver.hasConsumer()) {
            stage.eventually(
                    Claim.GETS_ENDING,
                    "a terminal signal",
                    () -> run.receiver.isDone() || (!mayStart && run.hasWork()));
        }
        running = mayStart && run.hasWork();
        if (!mayStart) {
            stage.expect(Claim.NOT_STARTED, "no work to start", run.probe.works.isEmpty());
        }
        if (!mayStart && scene.moment() == Moment.BEFORE_ASSEMBLY && driver.has(CHILD_LEASE)) {
            stage.expect(Claim.NOT_STARTED, "the work function not to be called", !run.probe.entered);
        }
        if (Claim.OWN_EXCEPTION.binds(driver) && run.receiver.error().isPresent()) {
            twin.start();
            stage.eventually(Claim.GETS_ENDING, "a terminal signal for a second run", twin.receiver::isDone);
            stage.expect(
                    Claim.OWN_EXCEPTION,
                    "two exceptions that are not the same object",
                    run.receiver.error().orElseThrow() != twin.receiver.error().orElse(null));
        }
    }

    private void inOnSubscribe(Run run) {
        running = false;
        run.receiver.afterSubscribe = () -> stop(run);
        run.start();
        trial.given(
                "a subscription, or the work",
                () -> stopped.get() || (run.hasWork() && !run.receiver.expectsSubscription));
        if (!stopped.get()) {
            stage.abandon();
        }
    }

    private void queued(Run run) {
        ProbeExecutor executor = run.probe.executor;
        running = false;
        mayStart = false;
        executor.hold();
        run.start();
        trial.given("a task on the probe's executor", () -> executor.submitted.get() > 0);
        // A driver may queue a blocking call of the adapter, whose run has then not begun.
        boolean runHasBegun = driver.has(NATIVE_CANCEL) && !CallStack.isPartOf(driver, executor.submitter);
        if (!runHasBegun && !scene.stop().endsCaller()) {
            stage.abandon();
        }
        if (scene.isOverdue()) {
            trial.advanceWithoutTimers(timeLeft());
        } else if (scene.stop().isNative()) {
            boolean listening = trial.listeners() > 0;
            stop(run);
            mayStart = !(listening && stage.happens(() -> trial.listeners() == 0)); // or else it may be on its way
        } else {
            stop(run);
            if (runHasBegun) {
                stage.eventually(Claim.GETS_ENDING, "a terminal signal while the task is queued", run.receiver::isDone);
            }
        }
        if (runHasBegun && !scene.isOverdue()) {
            new StandingRules(stage, run).givesBack();
        }
        executor.release();
        trial.given("the queue to empty", () -> executor.isIdle() || run.hasWork());
        stage.expect(Claim.NOT_DEQUEUED, "no work to start", mayStart || !run.hasWork());
        if (scene.isOverdue()) {
            trial.runLateTimers();
        }
    }

    private void starting(Run run) {
        run.probe.onBegin(work -> {
            work.stubborn = true;
            stop(run);
            if (scene.moment() == Moment.STARTING_AND_ANSWERED) {
                scene.late().befall(work);
            }
        });
        run.start();
        trial.given("the work to start", run::hasWork);
    }

    private void beforeAnswer(Run run) {
        run.probe.onBegin(work -> work.slowToAnswer = true);
        run.begin();
        if (!run.work().hasUnansweredSubscriber()) {
            stage.abandon(); // the work is not a publisher
        }
        stop(run);
        if (!scene.stop().isNative()) {
            stage.eventually(Claim.GETS_ENDING, "a terminal signal before the source answers", run.receiver::isDone);
        }
        run.work().answerSubscriber();
    }

    private void inOnNext(Run run) {
        run.begin();
        run.receiver.afterValue = () -> {
            run.receiver.afterValue = () -> {};
            stop(run);
        };
        run.work().emitter.emit("first");
        trial.given("the item to arrive", stopped::get);
    }

    private void stalled(Run run) {
        run.receiver.initialRequests = List.of(1L);
        run.begin().deliver("first");
        if (driver.has(BACKPRESSURE)) {
            run.work().emitter.emit("not asked for");
        }
        stop(run);
    }

    private void answered(Run run) {
        Work work = underWay(run).work();
        AtomicBoolean answered = new AtomicBoolean();
        Runnable answer = () -> {
            if (!answered.getAndSet(true)) {
                scene.late().befall(work);
            }
        };
        work.whenStopped(answer);
        try (Registration listening = work.lease.onEnd(ending -> answer.run())) {
            stop(run);
            stage.eventually(scene.claim(), "the work to hear of the stop", answered::get);
        }
    }

    private void overdue(Run run) {
        underWay(run);
        trial.advanceWithoutTimers(timeLeft());
        scene.late().befall(run.work());
        Patience.until(trial.limits.quiet(), run.receiver::isDone);
        trial.runLateTimers();
    }

    private Run underWay(Run run) {
        run.stubborn().begin();
        if (driver.shape() == Shape.STREAM && scene.terms().caller() == Terms.Caller.TIMED) {
            run.deliver("first");
        }
        return run;
    }

    private void stop(Run run) {
        if (scene.stop().isNative()) {
            run.cancel();
            if (scene.stop() == Stop.NATIVE_CANCEL_TWICE) {
                run.cancel();
            }
        } else {
            endLease();
        }
        stopped.set(true);
    }

    private void endLease() {
        scene.stop().endLease(trial, scene.terms(), lease);
    }

    private Duration timeLeft() {
        return scene.terms().budget().orElse(BUDGET);
    }
}
