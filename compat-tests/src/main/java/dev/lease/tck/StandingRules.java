package dev.lease.tck;

import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.SAME_PROCESS;

import dev.lease.Lease;
import dev.lease.tck.ProbeExecutor.Aftermath;
import dev.lease.tck.Terms.Caller;
import dev.lease.tck.Terms.Timeout;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;

/** What must hold of a run whichever way it went. */
final class StandingRules {
    private final Stage stage;
    private final Trial trial;
    private final Driver driver;
    private final Run run;

    StandingRules(Stage stage, Run run) {
        this.stage = stage;
        this.trial = stage.trial;
        this.driver = stage.driver;
        this.run = run;
    }

    /** Of work that started under an active lease, before the clock moved. */
    void workSees(Terms terms) {
        Work work = run.work();
        boolean manual = terms.caller() != Caller.BACKGROUND;
        if (manual) {
            stage.expect(
                    Claim.SEES_VALUES,
                    "the work's lease to have the value " + Terms.VALUE,
                    work.lease.value(Terms.KEY).equals(Optional.of(Terms.VALUE)));
        }
        // A wire may round a fraction of a millisecond either way.
        if (driver.has(SAME_PROCESS) || terms.timeout() != Timeout.SHORTER) {
            terms.budget()
                    .ifPresent(budget -> stage.expect(
                            terms.timeout() == Timeout.NONE ? Claim.SEES_DEADLINE : Claim.OWN_TIMEOUT,
                            "the work to start with " + budget + " left, not " + work.budget,
                            run.workHasLeft(budget, manual && driver.has(SAME_PROCESS))));
        }
        stage.expect(
                Claim.CURRENT,
                "Lease.current() to be the task's lease, not " + work.ambient,
                work.ambient == work.lease);
    }

    void leavesNothing() {
        stage.eventually(
                Claim.NO_LISTENER, "no listener on the caller's lease or below it", () -> trial.listeners() == 0);
        stage.eventually(Claim.NO_TIMER, "no timer on the clock", () -> trial.clock.pendingTimers() == 0);
        givesBack();
    }

    void givesBack() {
        if (!run.probe.loans.isEmpty()) {
            stage.eventually(
                    Claim.GIVES_BACK,
                    "all that the run took to be given back",
                    () -> run.probe.loans.stream().allMatch(AtomicBoolean::get));
        }
    }

    /** Of a failure that came in time. An Error may also be thrown on, up the stack that it came from. */
    void failureIsNotReported(Throwable failure) {
        boolean thrownOn = failure instanceof Error
                && (trial.strays.wasUncaught(failure) || (run.hasWork() && run.work().wasThrownAt));
        stage.expect(
                Claim.FAILURE_NOT_REPORTED, "the failure to reach no hook", thrownOn || !trial.strays.include(failure));
    }

    void sparesCaller(Lease lease) {
        stage.expect(Claim.SPARES_CALLER, "the caller's lease to stay active", lease.isActive());
    }

    /** Stops a run that is over in every other way, which must change nothing. */
    void stopAgain() {
        if (driver.has(NATIVE_CANCEL) && driver.has(SAME_PROCESS)) {
            run.cancel();
        }
        trial.cancelCaller();
    }

    /** For when everything has had the time to happen. */
    void atRest() {
        trial.given("the executor's tasks to return", run.probe.executor::isIdle);
        signalsAreInOrder();
        if (run.hasWork()) {
            stage.expect(
                    Claim.SHARED_SPARED,
                    "no native cancellation",
                    run.work().stops.get() == 0);
            valuesAreAccountedFor();
            threadIsLeftAsItWas();
        }
        stage.expect(Claim.CURRENT_RESTORED, "no lease to be left current", !run.probe.executor.sawLeaseLeftCurrent);
        stage.expect(Claim.NO_STRAY, "nothing to reach a global error hook", !stage.sawStray());
        leavesNothing();
    }

    void signalsOnThePromisedThread() {
        if (run.receiver.expectedThread != null) {
            stage.expect(
                    Claim.THREAD, "every signal on the thread that the driver named", !run.receiver.sawWrongThread);
        }
    }

    private void signalsAreInOrder() {
        Receiver receiver = run.receiver;
        stage.expect(
                Claim.ONE_TERMINAL,
                "one terminal signal, and nothing after it",
                !receiver.isDone() || receiver.gotOneTerminalLast());
        if (receiver.expectsSubscription || receiver.isSubscriber()) {
            stage.expect(Claim.SUBSCRIPTION_FIRST, "one subscription before any signal", !receiver.sawSignalOutOfOrder);
        }
    }

    private void valuesAreAccountedFor() {
        List<String> sent = List.copyOf(run.work().valuesSent);
        stage.eventually(
                Claim.HANDLED_ONCE,
                sent + " to be delivered or discarded",
                () -> handled().containsAll(sent));
        List<String> handled = handled();
        stage.expect(
                Claim.HANDLED_ONCE,
                "each value to be delivered or discarded only once",
                handled.stream().allMatch(value -> Collections.frequency(handled, value) == 1));
    }

    private List<String> handled() {
        List<String> values = new ArrayList<>(run.receiver.values());
        values.addAll(run.probe.discarded);
        return values;
    }

    private void threadIsLeftAsItWas() {
        Work work = run.work();
        stage.expect(Claim.NOT_INTERRUPTED, "no interrupt", work.interrupts.get() == 0);
        // An adapter may rightly set the flag again for a task that threw InterruptedException.
        if (!(work.failureSent instanceof InterruptedException)) {
            stage.expect(
                    Claim.FLAG_CLEARED,
                    "the thread's interrupt flag to be clear after the task",
                    run.probe.executor.aftermaths.get(work.thread) != Aftermath.FLAG_LEFT_SET);
        }
    }
}
