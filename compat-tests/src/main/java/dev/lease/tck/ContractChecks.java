package dev.lease.tck;

import static dev.lease.tck.Capability.BACKPRESSURE;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.TIMEOUT;
import static dev.lease.tck.Driver.Shape.BLOCKING;
import static dev.lease.tck.Driver.Shape.STREAM;
import static dev.lease.tck.Trial.BUDGET;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/** A10 and A11: the runtime's own contract, and runs that do not disturb one another. */
final class ContractChecks {
    private ContractChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(Rule.A10_1, "the ending waits for an item that is being delivered", ContractChecks::serial)
                        .on(STREAM),
                Check.of(Rule.A10_2, "the consumer gets what it asks for and no more", ContractChecks::demand)
                        .on(STREAM)
                        .needing(BACKPRESSURE),
                Check.of(Rule.A10_2, "the source is not asked for everything", ContractChecks::boundedDemand)
                        .on(STREAM)
                        .needing(BACKPRESSURE, SAME_PROCESS),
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
                Check.of(Rule.A11_1, "one run is cancelled and another goes on", ContractChecks::independentCancels)
                        .needing(NATIVE_CANCEL),
                Check.of(Rule.A11_2, "a later run gets the whole timeout", ContractChecks::freshTimeout)
                        .needing(TIMEOUT));
    }

    private static void serial(Trial trial) {
        Run run = trial.begin();
        whileDeliveringAnItem(trial, run, () -> {
            trial.inBackground(trial::cancelCaller);
            trial.given("the lease to end", () -> !trial.caller.isActive());
            trial.settle();
        });
        run.awaitTerminal();
        trial.expect("one signal at a time", !run.receiver.sawOverlap);
    }

    private static void demand(Trial trial) {
        Run run = trial.prepare(trial.caller);
        run.receiver.initialDemand = 1;
        run.begin();
        List.of("first", "second", "third").forEach(run.work().emitter::emit);
        trial.given("an item", () -> !run.receiver.values().isEmpty());
        trial.settle();
        trial.expect("one item", run.receiver.values().size() == 1);
        run.receiver.request(2);
        trial.eventually("three items", () -> run.receiver.values().size() == 3);
    }

    private static void boundedDemand(Trial trial) {
        Run run = trial.prepare(trial.caller);
        run.receiver.initialDemand = 1;
        run.begin().deliver("first");
        trial.expect("a bounded request", run.work().emitter.requested() < Integer.MAX_VALUE);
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

    private static void whileDeliveringAnItem(Trial trial, Run run, Runnable action) {
        AtomicBoolean released = new AtomicBoolean();
        run.receiver.afterValue = () -> Patience.until(trial.limits.hang(), released::get);
        try {
            trial.inBackground(() -> run.work().emitter.emit("slow"));
            trial.given("the item to arrive", () -> !run.receiver.values().isEmpty());
            action.run();
        } finally {
            released.set(true);
        }
    }
}
