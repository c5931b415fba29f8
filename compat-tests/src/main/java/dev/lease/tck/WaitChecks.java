package dev.lease.tck;

import static dev.lease.tck.Capability.COLD_START;
import static dev.lease.tck.Capability.OWNERSHIP;
import static dev.lease.tck.Driver.Shape.RESULT;
import static dev.lease.tck.Driver.Shape.STREAM;

import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/** A5.6, A10.6 and A10.7: a bridge that makes a thread wait, as {@code await}, {@code iterate} and a producer do. */
final class WaitChecks {
    private static final String A_CALL = "a call made with Launch.awaiting";

    private WaitChecks() {}

    static List<Check> all() {
        return List.of(
                check(Rule.A5_6, "an interrupt during the wait stops the work", WaitChecks::interruptedDuring)
                        .onRequest(),
                check(Rule.A5_6, "an interrupted thread starts no work", WaitChecks::interruptedBefore)
                        .onRequest(),
                check(Rule.A5_6, "an interrupt that comes with the value is kept", WaitChecks::interruptedWithTheValue)
                        .onRequest(),
                check(Rule.A10_6, "a call on a non-blocking thread is refused", WaitChecks::refused),
                check(Rule.A10_7, "a waiting thread parks, and is woken", WaitChecks::parks)
                        .onRequest());
    }

    private static Check check(Rule rule, String name, Consumer<Trial> body) {
        return Check.of(rule, name, body).on(RESULT, STREAM);
    }

    private static void interruptedDuring(Trial trial) {
        Run run = trial.prepare(trial.caller);
        CompletableFuture<Thread> waiter = waiterOf(run, () -> {});
        run.begin();
        trial.given(A_CALL, waiter::isDone);
        waiter.join().interrupt();
        failsAsInterrupted(trial, run);
        if (trial.driver.has(OWNERSHIP)) {
            trial.eventually("the work to stop", run::hasStopped);
        }
    }

    private static void interruptedBefore(Trial trial) {
        Run run = trial.prepare(trial.caller);
        CompletableFuture<Thread> waiter =
                waiterOf(run, () -> Thread.currentThread().interrupt());
        run.start();
        trial.given(A_CALL, waiter::isDone);
        failsAsInterrupted(trial, run);
        startsNoWork(trial, run);
    }

    private static void interruptedWithTheValue(Trial trial) {
        Run run = trial.prepare(trial.caller);
        CompletableFuture<Thread> waiter = waiterOf(run, () -> {});
        CompletableFuture<Boolean> flagIsSet = new CompletableFuture<>();
        run.probe.onBegin(work -> {
            waiter.getNow(Thread.currentThread()).interrupt();
            work.succeed(Outcome.THE_VALUE);
        });
        run.receiver.afterTerminal =
                () -> flagIsSet.complete(Thread.currentThread().isInterrupted());
        run.start();
        trial.eventually("a terminal signal", flagIsSet::isDone);
        trial.expect(
                "an InterruptedException, or the thread's flag to be set",
                flagIsSet.join() || run.receiver.error().orElse(null) instanceof InterruptedException);
    }

    private static void refused(Trial trial) {
        Optional<Executor> thread = trial.driver.nonBlockingThread();
        if (thread.isEmpty()) {
            trial.skip("if the bridge blocks, and its runtime has threads that must not, override nonBlockingThread()");
            return;
        }
        Run run = trial.prepare(trial.caller);
        run.receiver.caller = call -> {
            thread.get().execute(call);
            return () -> {};
        };
        run.start();
        trial.eventually("the call to end", run.receiver::isDone);
        trial.expect("an IllegalStateException", run.receiver.error().orElse(null) instanceof IllegalStateException);
        startsNoWork(trial, run);
    }

    /** With no blocking call, the thread that started the work is the one that waits, as a producer's does. */
    private static void parks(Trial trial) {
        Run run = trial.prepare(trial.caller);
        CompletableFuture<Thread> waiter = waiterOf(run, () -> {});
        run.receiver.initialRequests = List.of(1L);
        run.begin();
        Thread thread = waiter.getNow(run.work().thread);
        isParked(trial, thread);
        if (trial.driver.shape() == STREAM) {
            run.deliver("first");
            run.work().emitter.emit("not yet asked for");
            trial.settle();
            isParked(trial, thread);
            run.receiver.request(2);
        }
        run.work().succeed(Outcome.THE_VALUE);
        trial.eventually("success", run.receiver::hasSucceeded);
    }

    private static void isParked(Trial trial, Thread thread) {
        trial.eventually(thread.getName() + " to park", () -> {
            Thread.State state = thread.getState();
            return state == Thread.State.WAITING || state == Thread.State.TIMED_WAITING;
        });
    }

    /** A method that cannot throw an InterruptedException may give it as a cause. */
    private static void failsAsInterrupted(Trial trial, Run run) {
        trial.eventually("the call to end", run.receiver::isDone);
        trial.expect(
                "an InterruptedException, and not an ending",
                run.ending().isEmpty()
                        && run.receiver
                                .error()
                                .filter(error -> error instanceof InterruptedException
                                        || error.getCause() instanceof InterruptedException)
                                .isPresent());
        trial.expect("the caller's lease to stay active", trial.caller.isActive());
    }

    private static void startsNoWork(Trial trial, Run run) {
        trial.expect("no work to start", !trial.driver.has(COLD_START) || !run.hasWork());
    }

    /** The thread of the run's blocking call, which does something else first. */
    private static CompletableFuture<Thread> waiterOf(Run run, Runnable first) {
        CompletableFuture<Thread> waiter = new CompletableFuture<>();
        run.receiver.caller = call -> Daemons.start("waiter", () -> {
            waiter.complete(Thread.currentThread());
            first.run();
            call.run();
        })::interrupt;
        return waiter;
    }
}
