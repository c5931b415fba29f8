package dev.lease.tck;

import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.VALUE;

import dev.lease.LeaseEndedException;
import dev.lease.Registration;
import dev.lease.spi.Binding;
import dev.lease.spi.Suppressions;
import dev.lease.tck.Driver.Shape;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;

/** A8, A9 and A15.11: values and errors that lose to the end. */
final class LateResultChecks {
    private LateResultChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(Rule.A8_1, "a value that races with the end is delivered or discarded", LateResultChecks::race)
                        .onOutcomes()
                        .needing(DISCARD, VALUE)
                        .racing(),
                Check.of(
                                Rule.A8_2,
                                "a fallback that hears of the ending first does not succeed",
                                LateResultChecks::fallback)
                        .onOutcomes(),
                Check.of(
                                Rule.A9_4,
                                "a close() that fails as the task stops is reported",
                                LateResultChecks::failedCleanUp)
                        .on(Shape.BLOCKING)
                        .onRequest(),
                Check.of(
                                Rule.A15_11,
                                "the hook gets the late value of a binding that the work started",
                                LateResultChecks::nested)
                        .on(Shape.RESULT, Shape.STREAM)
                        .needing(DISCARD)
                        .onRequest(),
                Check.of(Rule.A15_11, "a binding with no hook passes its late value on", LateResultChecks::hookless)
                        .on(Shape.RESULT, Shape.STREAM)
                        .needing(DISCARD)
                        .onRequest());
    }

    private static void race(Trial trial) {
        Run run = trial.beginStubborn();
        trial.race(() -> run.work().succeed("value"), trial::cancelCaller);
        run.awaitTerminal();
        isHandledOnce(trial, run);
    }

    private static void fallback(Trial trial) {
        Run run = trial.prepare(trial.caller).stubborn();
        trial.caller.onEnd(ending -> run.probe.works.forEach(work -> work.succeed("fallback")));
        run.begin();
        trial.cancelCaller();
        run.awaitTerminal();
        trial.expect("the consumer to fail with the ending", run.failedWithEndingOf(trial.caller));
    }

    private static void failedCleanUp(Trial trial) {
        Run first = trial.beginStubborn();
        Run second = trial.beginStubborn();
        trial.cancelCaller();
        LeaseEndedException ended = trial.caller.ending().orElseThrow().toException();
        ProbeFailure retried = new ProbeFailure();
        Suppressions.addContext(ended, retried);
        reportsWhatIsSuppressed(trial, first, ended);
        trial.expect("a failure that only explains the ending to reach no hook", !trial.strays.include(retried));
        reportsWhatIsSuppressed(trial, second, new CancellationException("the probe's own"));
    }

    private static void reportsWhatIsSuppressed(Trial trial, Run run, Exception provoked) {
        List<Exception> failures = List.of(new Planted.CheckedFailure(), new ProbeFailure());
        failures.forEach(provoked::addSuppressed);
        run.work().fail(provoked);
        trial.eventually(
                "both suppressed failures to reach a global hook",
                () -> failures.stream().allMatch(trial.strays::include));
    }

    private static void nested(Trial trial) {
        Run run = trial.prepare(trial.caller);
        CompletableFuture<Binding> inner = new CompletableFuture<>();
        run.probe.onBegin(work -> {
            Binding binding = Binding.observing(work.lease, ended -> {});
            binding.start();
            inner.complete(binding);
        });
        run.begin();
        trial.cancelCaller();
        run.awaitTerminal();
        inner.join().passOnLateValue("late");
        trial.eventually("the hook to get the value once", () -> run.probe.discarded.equals(List.of("late")));
    }

    /** Only a runtime's own operators can bind without a hook. The kit's go through the driver, which sets one. */
    private static void hookless(Trial trial) {
        trial.driver
                .operators()
                .filter(operators -> !(operators instanceof KitOperators))
                .ifPresentOrElse(
                        operators -> hookless(trial, operators),
                        () -> trial.skip("if the bridge can run without a hook, override operators() in the driver"));
    }

    /** The value comes before the cancel, so that no operator of the driver's has a reason to drop it. */
    private static <S> void hookless(Trial trial, Operators<S> operators) {
        Probe probe = trial.probe();
        Binding outer = Binding.observing(trial.caller, ended -> {});
        outer.onLateValue(value -> probe.discard(value.toString()));
        outer.start();
        Run run = trial.run(
                trial.driver, operators.launch(operators.bind(trial.caller, own -> operators.work(own, probe))), probe);
        try (Registration nesting = outer.enclose()) {
            run.begin();
        }
        if (run.work().thread != Thread.currentThread()) {
            trial.skip("the subscription crosses threads");
            return;
        }
        outer.onStop(() -> {
            run.work().succeed("late");
            run.cancel();
        });
        trial.cancelCaller();
        isHandledOnce(trial, run);
    }

    private static void isHandledOnce(Trial trial, Run run) {
        trial.eventually("the value to be delivered or discarded", () -> timesHandled(run) > 0);
        trial.expect("the value to be delivered or discarded only once", timesHandled(run) == 1);
    }

    private static int timesHandled(Run run) {
        return run.receiver.values().size() + run.probe.discarded.size();
    }
}
