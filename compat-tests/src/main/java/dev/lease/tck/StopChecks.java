package dev.lease.tck;

import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.OWNERSHIP;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.STOP_SIGNAL;
import static dev.lease.tck.Driver.Shape.RESOURCE;
import static dev.lease.tck.Driver.Shape.RESULT;
import static dev.lease.tck.Driver.Shape.STREAM;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/** A2 and A13: the end of the lease stops the work, if it is ours to stop. */
final class StopChecks {
    private StopChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(Rule.A2_1, "cancelling the lease stops the work", StopChecks::cancelled)
                        .needing(OWNERSHIP),
                Check.of(Rule.A2_1, "a start that races with the end leaves no work running", StopChecks::startRace)
                        .needing(OWNERSHIP)
                        .racing(),
                Check.of(
                                Rule.A2_1,
                                "an endless source that keeps the subscribing thread is stopped",
                                trial -> endlessSource(trial, false))
                        .on(STREAM)
                        .needing(SAME_PROCESS, STOP_SIGNAL),
                Check.of(
                                Rule.A2_1,
                                "an endless source that emits from inside the first request is stopped",
                                trial -> endlessSource(trial, true))
                        .on(STREAM)
                        .needing(SAME_PROCESS, STOP_SIGNAL),
                Check.of(Rule.A2_1, "a source that blocks inside subscribe is stopped", StopChecks::blockedSource)
                        .on(RESULT)
                        .needing(SAME_PROCESS, STOP_SIGNAL, OWNERSHIP)
                        .onRequest(),
                Check.of(
                                Rule.A2_2,
                                "an end that races with a native cancel stops the work once",
                                StopChecks::stoppedOnce)
                        .on(RESULT, STREAM, RESOURCE)
                        .needing(STOP_SIGNAL, OWNERSHIP, NATIVE_CANCEL)
                        .racing());
    }

    private static void cancelled(Trial trial) {
        Run run = trial.begin();
        trial.cancelCaller();
        trial.eventually("the work to stop", run::hasStopped);
    }

    private static void startRace(Trial trial) {
        Run run = trial.prepare(trial.caller);
        trial.race(run::start, trial::cancelCaller);
        if (trial.driver.shape() != RESOURCE) {
            run.awaitTerminal();
        }
        trial.eventually("any work to stop", () -> !run.hasWork() || run.hasStopped());
    }

    private static void endlessSource(Trial trial, boolean eager) {
        Run run = trial.prepare(trial.caller);
        AtomicInteger emitted = new AtomicInteger();
        AtomicBoolean gaveUp = new AtomicBoolean();
        run.probe.onBegin(work -> {
            work.emitter.eager = eager;
            work.emitter.emitWhile(() -> {
                int count = emitted.incrementAndGet();
                if (count == 3) {
                    trial.cancelCaller();
                } else if (count > 3) {
                    // Each item now takes a hundredth of the time allowed, unless the cancellation comes.
                    Patience.until(trial.limits.verdict().dividedBy(100), () -> work.stops.get() > 0);
                    gaveUp.set(count > 103);
                }
                return work.stops.get() == 0 && !gaveUp.get();
            });
        });
        run.start();
        trial.given("three items to be asked for", () -> emitted.get() >= 3);
        trial.eventually("the source to be cancelled while it emits", () -> run.hasStopped() && !gaveUp.get());
    }

    /** On request, because only the driver knows whether the adapter has the means to cancel by then. */
    private static void blockedSource(Trial trial) {
        Run run = trial.prepare(trial.caller);
        AtomicBoolean released = new AtomicBoolean();
        run.probe.onBegin(work -> work.whileSubscribing = () -> Patience.until(trial.limits.hang(), released::get));
        try {
            trial.inBackground(run::start);
            run.awaitWork();
            trial.inBackground(trial::cancelCaller);
            trial.eventually("the source to be cancelled while it blocks", run::hasStopped);
        } finally {
            released.set(true);
        }
    }

    private static void stoppedOnce(Trial trial) {
        Run run = trial.begin();
        trial.race(trial::cancelCaller, run::cancel);
        run.awaitStop();
        trial.expect("one native cancellation", run.work().stops.get() == 1);
    }
}
