package dev.lease.tck;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.OWNERSHIP;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.VALUE;
import static dev.lease.tck.Trial.BUDGET;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BiConsumer;
import java.util.function.Consumer;

/**
 * Drivers nested in one another: the work of each starts a run of the next, on the thread where it started itself and
 * under the lease that it was given, and finishes as that run does.
 */
final class Nesting {
    private static final String VALUE_SENT = "value";

    private final Trial trial;
    private final List<Driver> drivers;
    private final CompletableFuture<Run> innermost = new CompletableFuture<>();
    private final List<Run> levels = new CopyOnWriteArrayList<>();
    private final Lease lease;
    private final Run outer;
    private final Run inner;

    private Nesting(Trial trial, List<Driver> drivers) {
        this.trial = trial;
        this.drivers = drivers;
        this.lease = trial.timed();
        this.outer = prepare(0, lease).start();
        trial.given("the innermost run to start", innermost::isDone);
        this.inner = innermost.join();
        inner.awaitWork();
        // A native cancel may be an interrupt, which must not find a level still starting the one inside it.
        trial.given(
                "every level to have started the next", () -> levels.stream().allMatch(Run::hasWork));
    }

    /** Sends a deadline and each kind of cancel in, and a value and a failure out. The first driver is outermost. */
    static void verify(List<Driver> drivers, String subject, Limits limits) {
        BiConsumer<Rule, Consumer<Nesting>> check = (rule, scenario) -> Trial.conduct(
                rule, subject, drivers, limits, Race.inOrder(), trial -> scenario.accept(new Nesting(trial, drivers)));
        check.accept(Rule.A4_1, Nesting::deadlineGoesIn);
        check.accept(Rule.A2_1, Nesting::cancelGoesIn);
        Driver outermost = drivers.get(0);
        if (outermost.has(NATIVE_CANCEL) && drivers.stream().allMatch(Nesting::passesNativeCancelOn)) {
            check.accept(Rule.A5_1, Nesting::nativeCancelGoesIn);
        }
        if (drivers.stream().allMatch(Driver::hasConsumer)) {
            check.accept(Rule.A6_1, Nesting::valueComesOut);
            check.accept(Rule.A6_2, Nesting::failureComesOut);
        }
    }

    private static boolean passesNativeCancelOn(Driver driver) {
        return driver.has(OWNERSHIP) && (driver.has(CHILD_LEASE) || driver.signalsStop());
    }

    private void deadlineGoesIn() {
        trial.expect("the innermost work to have " + BUDGET + " left", inner.workHasLeft(BUDGET, inOneProcess()));
        trial.advance(BUDGET);
        endsThroughout();
    }

    private void cancelGoesIn() {
        trial.cancelCaller();
        endsThroughout();
    }

    private void nativeCancelGoesIn() {
        outer.cancel();
        trial.eventually("the innermost work to stop", this::innermostWasStopped);
        leavesCallerClean();
    }

    private void valueComesOut() {
        inner.work().succeed(VALUE_SENT);
        trial.eventually("the outermost consumer to get the value", () -> outer.succeededWith(VALUE_SENT));
        leavesCallerClean();
    }

    private void failureComesOut() {
        ProbeFailure failure = new ProbeFailure();
        inner.work().fail(failure);
        trial.eventually("a terminal signal", outer.receiver::isDone);
        trial.expect(
                "the outermost consumer to get the failure",
                outer.receiver
                        .error()
                        .filter(error -> error == failure || !inOneProcess())
                        .isPresent());
        leavesCallerClean();
    }

    private void endsThroughout() {
        if (inner.driver.has(OWNERSHIP)) {
            trial.eventually("the innermost work to stop", this::innermostWasStopped);
        }
        if (outer.driver.hasConsumer()) {
            trial.eventually("the outermost consumer to get the ending", () -> outer.failedWithEndingOf(lease));
        }
    }

    /** That a ticking resource falls silent when its lease ends is slow to show, and is left to its own suite. */
    private boolean innermostWasStopped() {
        return inner.wasToldToStop()
                && !(inner.driver.ticks() && inner.work().lease.isActive());
    }

    private void leavesCallerClean() {
        trial.eventually("no listener to be left", () -> trial.listeners() == 0);
        trial.expect("the caller's lease to stay active", lease.isActive());
    }

    private boolean inOneProcess() {
        return drivers.stream().allMatch(driver -> driver.has(SAME_PROCESS));
    }

    private Run prepare(int depth, Lease under) {
        Probe probe = trial.probe();
        Run run = trial.prepare(drivers.get(depth), under, probe);
        levels.add(run);
        if (depth == drivers.size() - 1) {
            innermost.complete(run);
        } else {
            probe.onBegin(work -> nest(work, depth));
        }
        return run;
    }

    private void nest(Work work, int depth) {
        Lease under = work.lease;
        if (!drivers.get(depth).has(CHILD_LEASE)) {
            // This work hears of a native cancel by its stop signal alone, and turns that into a lease as a user would.
            CancellableLease own = under.withCancel();
            work.whenStopped(own::cancel);
            under = own;
        }
        Run run = prepare(depth + 1, under);
        run.receiver.afterTerminal = () -> run.receiver
                .error()
                .ifPresentOrElse(
                        work::fail,
                        () -> work.succeed(
                                run.driver.has(VALUE) ? String.join(",", run.receiver.values()) : VALUE_SENT));
        run.start();
    }
}
