package dev.lease.tck;

import static dev.lease.tck.Capability.EXECUTOR;
import static dev.lease.tck.Capability.INTERRUPT;
import static dev.lease.tck.Driver.Shape.BLOCKING;

import dev.lease.CancellableLease;
import dev.lease.spi.InterruptFence;
import dev.lease.tck.ProbeExecutor.Aftermath;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;

/** A12: interrupts, and the state in which a task leaves its thread. */
final class InterruptChecks {
    private InterruptChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(
                                Rule.A12_2,
                                "the interrupt does not wait for the consumer's error handler",
                                InterruptChecks::slowConsumer)
                        .on(BLOCKING)
                        .needing(INTERRUPT),
                Check.of(
                                Rule.A12_3,
                                "a lease that ends after the task does not interrupt the thread's next one",
                                InterruptChecks::afterBlock)
                        .on(BLOCKING)
                        .needing(INTERRUPT, EXECUTOR),
                Check.of(
                                Rule.A12_3,
                                "an end that races with the task's return does not interrupt the thread's next task",
                                InterruptChecks::race)
                        .on(BLOCKING)
                        .needing(INTERRUPT, EXECUTOR)
                        .racing(),
                Check.of(Rule.A12_5, "somebody else's interrupt is kept", InterruptChecks::foreignFlag)
                        .on(BLOCKING)
                        .needing(EXECUTOR),
                Check.of(Rule.A12_5, "an interrupt that came before the task is kept", InterruptChecks::earlierFlag)
                        .on(BLOCKING)
                        .needing(EXECUTOR),
                Check.of(Rule.A12_6, "the task's own fence clears only its own interrupt", InterruptChecks::innerFence)
                        .on(BLOCKING)
                        .needing(INTERRUPT)
                        .onRequest());
    }

    private static void slowConsumer(Trial trial) {
        Run run = trial.beginStubborn();
        BooleanSupplier interrupted = () -> run.work().interrupts.get() > 0;
        run.receiver.afterTerminal = () -> Patience.until(trial.limits.verdict().multipliedBy(2), interrupted);
        trial.inBackground(trial::cancelCaller);
        trial.eventually("an interrupt", interrupted);
    }

    private static void afterBlock(Trial trial) {
        Run run = trial.begin();
        run.work().succeed("value");
        aftermath(trial, run);
        trial.cancelCaller();
        trial.settle();
        leaves(trial, run, Aftermath.CLEAN);
    }

    private static void race(Trial trial) {
        Run run = trial.beginStubborn();
        trial.race(() -> run.work().succeed("value"), trial::cancelCaller);
        leaves(trial, run, Aftermath.CLEAN);
    }

    private static void foreignFlag(Trial trial) {
        Run run = trial.begin();
        run.work().leavesFlagSet = true;
        run.work().succeed("value");
        leaves(trial, run, Aftermath.FLAG_LEFT_SET);
        Run failing = trial.begin();
        failing.work().leavesFlagSet = true;
        failing.work().fail(new ProbeFailure());
        leaves(trial, failing, Aftermath.FLAG_LEFT_SET);
        if (!trial.driver.has(INTERRUPT)) {
            Run cutOff = trial.beginStubborn();
            trial.cancelCaller();
            cutOff.work().leavesFlagSet = true;
            cutOff.work().succeed("late");
            leaves(trial, cutOff, Aftermath.FLAG_LEFT_SET);
        }
    }

    /** An adapter may answer the interrupt with a failure, in place of running the task. */
    private static void earlierFlag(Trial trial) {
        Run run = trial.prepare(trial.caller);
        ProbeExecutor executor = run.probe.executor;
        executor.startsInterrupted = true;
        run.probe.onBegin(work -> work.succeed("value"));
        run.start().awaitTerminal();
        trial.given("the executor's tasks to return", executor::isIdle);
        trial.expect(
                "the thread's interrupt flag to be set after the task, or the run to fail",
                executor.aftermaths.containsValue(Aftermath.FLAG_LEFT_SET) || !run.receiver.hasSucceeded());
    }

    private static void innerFence(Trial trial) {
        Run spared = fenced(trial, () -> {});
        trial.settle();
        trial.expect(
                "no interrupt while the task's lease is active",
                spared.work().interrupts.get() == 0);
        spared.work().succeed("value");
        spared.awaitTerminal();

        Run cutOff = fenced(trial, trial::cancelCaller);
        trial.eventually(
                "an interrupt after the inner fence has closed",
                () -> cutOff.work().interrupts.get() > 0);
    }

    /** A task that begins with a block of its own, which another lease has interrupted by the time of the action. */
    @SuppressWarnings("try") // the fence acts on the thread
    private static Run fenced(Trial trial, Runnable inTheBlock) {
        CancellableLease other = trial.unrelated();
        other.cancel();
        CompletableFuture<Boolean> interrupted = new CompletableFuture<>();
        Run run = trial.prepare(trial.caller);
        run.probe.onBegin(work -> {
            work.stubborn = true;
            try (InterruptFence fence = InterruptFence.open(other)) {
                interrupted.complete(Thread.currentThread().isInterrupted());
                inTheBlock.run();
            }
        });
        run.begin();
        trial.expect("the inner fence to interrupt its block", interrupted.join());
        return run;
    }

    private static void leaves(Trial trial, Run run, Aftermath expected) {
        Aftermath seen = aftermath(trial, run);
        trial.expect("the thread to be " + expected + " after the task, not " + seen, seen == expected);
    }

    private static Aftermath aftermath(Trial trial, Run run) {
        var aftermaths = run.probe.executor.aftermaths;
        trial.given("the task to return, on the probe's executor", () -> aftermaths.containsKey(run.work().thread));
        return aftermaths.getOrDefault(run.work().thread, Aftermath.CLEAN);
    }
}
