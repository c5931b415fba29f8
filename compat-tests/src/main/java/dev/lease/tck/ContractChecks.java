package dev.lease.tck;

import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.TIMEOUT;
import static dev.lease.tck.Driver.Shape.BLOCKING;
import static dev.lease.tck.Driver.Shape.RESULT;
import static dev.lease.tck.Driver.Shape.STREAM;
import static dev.lease.tck.Trial.BUDGET;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/** A10, A11 and A15.7: the runtime's own contract, and runs that do not disturb one another. */
final class ContractChecks {
    private ContractChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(Rule.A10_1, "the ending waits for an item that is being delivered", ContractChecks::serial)
                        .on(STREAM),
                Check.of(
                                Rule.A10_3,
                                "outcomes and endings from other threads arrive on the promised one",
                                ContractChecks::thread)
                        .onOutcomes(),
                Check.of(Rule.A10_4, "ending the lease does not wait for a busy consumer", ContractChecks::busyConsumer)
                        .on(STREAM),
                Check.of(
                                Rule.A10_4,
                                "neither the start nor the end of the lease waits for a blocked task",
                                ContractChecks::blockedTask)
                        .on(BLOCKING),
                Check.of(Rule.A11_1, "one run finishes and another goes on", ContractChecks::independentOutcomes)
                        .onOutcomes(),
                Check.of(Rule.A11_1, "a run that follows a failed one starts afresh", ContractChecks::afterFailure)
                        .onOutcomes(),
                Check.of(Rule.A11_1, "one run is cancelled and another goes on", ContractChecks::independentCancels)
                        .needing(NATIVE_CANCEL),
                Check.of(Rule.A11_2, "a later run gets the whole timeout", ContractChecks::freshTimeout)
                        .needing(TIMEOUT),
                Check.of(
                                Rule.A15_7,
                                "runs fail at once while another's consumer is busy with the same ending",
                                ContractChecks::busyHandler)
                        .on(RESULT, STREAM)
                        .needing(SAME_PROCESS));
    }

    private static void serial(Trial trial) {
        Run run = trial.begin();
        run.deliver("first");
        whileDeliveringAnItem(trial, run, () -> {
            trial.inBackground(trial::cancelCaller);
            trial.given("the lease to end", () -> !trial.caller.isActive());
            trial.settle();
        });
        run.awaitTerminal();
        trial.expect("one signal at a time", !run.receiver.sawOverlap);
    }

    private static void thread(Trial trial) {
        Run succeeding = trial.begin();
        Run cutOff = trial.begin();
        succeeding.work().succeed("value");
        succeeding.awaitTerminal();
        trial.cancelCaller();
        cutOff.awaitTerminal();
        if (cutOff.receiver.expectedThread == null) {
            trial.skip("the runtime promises no particular thread");
        }
        trial.expect(
                "every signal on the thread that the driver named",
                !succeeding.receiver.sawWrongThread && !cutOff.receiver.sawWrongThread);
    }

    private static void busyConsumer(Trial trial) {
        whileDeliveringAnItem(
                trial,
                trial.begin(),
                () -> trial.eventually("cancel() to return", trial.inBackground(trial::cancelCaller)));
    }

    private static void blockedTask(Trial trial) {
        Run run = trial.prepare(trial.caller).stubborn();
        BooleanSupplier started = trial.inBackground(run::start);
        run.awaitWork();
        trial.eventually("the start to return", started);
        trial.expect("the task to be off the runtime's own thread", run.work().thread != run.receiver.expectedThread);
        trial.eventually("cancel() to return", trial.inBackground(trial::cancelCaller));
    }

    private static void independentOutcomes(Trial trial) {
        Run first = trial.begin();
        Run second = first.again().begin();
        first.work().succeed("first");
        first.awaitTerminal();
        trial.settle();
        trial.expect("the second run to go on", second.isUndisturbed());
        second.work().succeed("second");
        trial.eventually("the second run to succeed with its own value", () -> second.succeededWith("second"));
    }

    private static void independentCancels(Trial trial) {
        Run first = trial.begin();
        Run second = first.again().begin();
        first.cancel();
        trial.settle();
        trial.expect("the second run to go on", second.isUndisturbed());
    }

    private static void freshTimeout(Trial trial) {
        Run first = trial.prepare(trial.caller, BUDGET).begin();
        trial.advance(BUDGET.dividedBy(2));
        Run second = first.again().begin();
        trial.expect("the second run to have " + BUDGET + " left", second.workHasLeft(BUDGET));
    }

    private static void afterFailure(Trial trial) {
        Run first = trial.begin();
        first.work().fail(new ProbeFailure());
        first.awaitTerminal();
        Run second = first.again().start();
        trial.eventually("the work to start again", second::hasWork);
        second.work().succeed("second");
        trial.eventually("the second run to succeed", () -> second.succeededWith("second"));
    }

    /** The runs are many, so that a short wait in each adds up to more than the time allowed. */
    private static void busyHandler(Trial trial) {
        Run slow = trial.prepare(trial.caller.withCancel("slow")).begin();
        Launch other = trial.driver.prepare(trial.caller.withCancel("other"), trial.probe());
        AtomicBoolean over = new AtomicBoolean();
        CompletableFuture<Thread> ending = new CompletableFuture<>();
        CompletableFuture<Boolean> holdsUpTheEnding = new CompletableFuture<>();
        slow.receiver.afterTerminal = () -> {
            // Any other thread may be an event loop, which the next runs need.
            holdsUpTheEnding.complete(Thread.currentThread() == ending.getNow(null));
            Patience.until(trial.limits.hang(), () -> over.get() || !holdsUpTheEnding.join());
        };
        try {
            trial.inBackground(() -> {
                ending.complete(Thread.currentThread());
                trial.cancelCaller();
            });
            trial.given("a terminal signal", holdsUpTheEnding::isDone);
            int runs = holdsUpTheEnding.join() ? 100 : 1;
            trial.eventually(runs + " run(s), one after another, to fail", trial.inBackground(() -> {
                for (int run = 0; run < runs && !over.get(); run++) {
                    Receiver receiver = new Receiver(new Timeline());
                    other.start(receiver);
                    Patience.until(trial.limits.hang(), () -> receiver.isDone() || over.get());
                }
            }));
        } finally {
            over.set(true);
        }
    }

    private static void whileDeliveringAnItem(Trial trial, Run run, Runnable action) {
        AtomicBoolean released = new AtomicBoolean();
        BooleanSupplier arrived = () -> run.receiver.values().contains("slow");
        run.receiver.afterValue =
                () -> Patience.until(trial.limits.hang(), () -> released.get() || !arrived.getAsBoolean());
        try {
            trial.inBackground(() -> run.work().emitter.emit("slow"));
            trial.given("the item to arrive", arrived);
            action.run();
        } finally {
            released.set(true);
        }
    }
}
