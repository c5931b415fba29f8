package dev.lease.tck;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.diagnostics.LeaseTree;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One execution of a check: its clock, its leases, its runs, and the assertions about them. */
final class Trial {
    /** Long enough that no real timer which a runtime derives from it fires during a test. */
    static final Duration BUDGET = Duration.ofMinutes(10);

    /** Five minutes before the readings wrap, and far from {@code System.nanoTime()}. */
    private static final long ORIGIN = Long.MAX_VALUE - BUDGET.dividedBy(2).toNanos();

    private static final int SHOWN_STRAYS = 3;

    final ManualClock clock = new ManualClock(ORIGIN);
    final Timeline timeline = new Timeline();
    final Limits limits;
    final StrayErrors strays;
    final Driver driver;

    /** The caller's lease, with no deadline. */
    final CancellableLease caller;

    /** How many errors had reached the hooks before this trial began. */
    final int earlierStrays;

    private final LateTimers lateTimers = new LateTimers(clock);
    private final CancellableLease root;
    private final Rule rule;
    private final String subject;
    private final List<Probe> probes = new CopyOnWriteArrayList<>();
    private final List<Run> runs = new CopyOnWriteArrayList<>();
    private final AtomicReference<@Nullable Throwable> backgroundFailure = new AtomicReference<>();
    private Race race = Race.inOrder();
    private volatile @Nullable String skipped;

    /** With {@code overdue}, the leases are on a clock that supports {@link #advanceWithoutTimers}. */
    Trial(Rule rule, String subject, Driver driver, Limits limits, StrayErrors strays, boolean overdue) {
        this.rule = rule;
        this.subject = subject;
        this.driver = driver;
        this.limits = limits;
        this.strays = strays;
        this.root = Lease.background(overdue ? lateTimers : clock).withCancel("root");
        this.caller = root.withCancel("caller");
        this.earlierStrays = strays.errors.size();
        strays.timeline = timeline;
    }

    /** Runs a body in a trial of its own, and cleans up. Returns why it skipped. */
    static Optional<String> conduct(
            Rule rule, String subject, List<Driver> drivers, Limits limits, Race race, Consumer<Trial> body) {
        try (StrayErrors strays = new StrayErrors(drivers)) {
            Trial trial = new Trial(rule, subject, drivers.get(0), limits, strays, false);
            trial.race = race;
            trial.guard(() -> {
                try {
                    trial.translating(() -> body.accept(trial));
                } finally {
                    trial.cleanUp();
                    trial.awaitTasks();
                }
            });
            return Optional.ofNullable(trial.skipped);
        }
    }

    /** Runs a step on another thread, so that a hang is a failure. */
    void guard(Runnable step) {
        Future<?> running = Daemons.submit(() -> translating(step));
        try {
            running.get(limits.hang().toNanos(), NANOSECONDS);
        } catch (ExecutionException failed) {
            throw failed.getCause() instanceof Violation violation
                    ? violation
                    : violation(rule, "no error from the driver or the adapter", false, failed.getCause(), false);
        } catch (TimeoutException hung) {
            throw violation(rule, "the test not to hang for " + limits.hang(), false, null, true);
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
            throw violation(rule, "the test not to be interrupted", false, interrupt, true);
        } finally {
            if (running.cancel(true)) {
                probes.forEach(Probe::close);
            }
        }
    }

    /** Lets go of whatever is still running. It calls the adapter, so it belongs inside {@link #guard}. */
    void cleanUp() {
        probes.forEach(Probe::close);
        root.cancel();
    }

    Probe probe() {
        Probe probe = new Probe(timeline);
        probes.add(probe);
        return probe;
    }

    /** A run that is yet to be started, so that its probe and its receiver can be set up. */
    Run prepare(Driver through, Lease lease, Probe probe) {
        return run(through, through.prepare(lease, probe), probe);
    }

    Run run(Driver through, Launch launch, Probe probe) {
        Run run = new Run(this, through, launch, probe);
        runs.add(run);
        return run;
    }

    Run prepare(Lease lease) {
        return prepare(driver, lease, probe());
    }

    Run prepare(Lease lease, Duration timeout) {
        Probe probe = probe();
        probe.useTimeout(timeout);
        return prepare(driver, lease, probe);
    }

    /** A run under {@link #caller} whose work has started. */
    Run begin() {
        return prepare(caller).begin();
    }

    /** Like {@link #begin}, but a blocking task returns only when the test says so. */
    Run beginStubborn() {
        return prepare(caller).stubborn().begin();
    }

    /** A child of {@link #caller} with {@link #BUDGET} to go. */
    CancellableLease timed() {
        return caller.withTimeout("budget", BUDGET);
    }

    /** A lease that does not end with {@link #caller}. */
    CancellableLease unrelated() {
        return root.withCancel("unrelated");
    }

    void cancelCaller() {
        timeline.add("the test cancels the caller's lease");
        caller.cancel();
    }

    void advance(Duration by) {
        timeline.add("the test advances the clock by " + by);
        clock.advance(by);
    }

    /** Moves the time as on an overloaded machine, where a deadline passes long before its timer runs. */
    void advanceWithoutTimers(Duration by) {
        timeline.add("the clock moves on by " + by + ", and its timers are late");
        lateTimers.skip(by);
    }

    /** Like {@link #advanceWithoutTimers}, but only after some more readings. Returns whether that has happened. */
    BooleanSupplier advanceAfter(int readings, Duration by) {
        timeline.add("the clock will move on by " + by + " after " + readings + " reading(s)");
        lateTimers.skipAfter(readings, by);
        return lateTimers::isAhead;
    }

    void runLateTimers() {
        timeline.add("the late timers run");
        lateTimers.catchUp();
    }

    int listeners() {
        return LeaseTree.of(root).listeners();
    }

    void race(Runnable first, Runnable second) {
        race.run(first, second, this);
    }

    /** Returns whether the action has returned. What it throws fails the test. */
    BooleanSupplier inBackground(Runnable action) {
        AtomicBoolean returned = new AtomicBoolean();
        var unused = Daemons.submit(() -> {
            try {
                action.run();
            } catch (Throwable thrown) {
                backgroundFailure.set(thrown);
            }
            returned.set(true);
        });
        return returned::get;
    }

    /** Gives whatever should not happen the time to. */
    void settle() {
        Patience.until(limits.quiet(), () -> false);
    }

    void skip(String reason) {
        skipped = reason;
    }

    /** Waits for a step that leads up to the rule. */
    void given(String expected, BooleanSupplier condition) {
        await(rule, expected, condition, limits.setUp(), false);
    }

    /** Waits for what the rule demands. */
    void eventually(String expected, BooleanSupplier condition) {
        await(rule, expected, condition, limits.verdict(), true);
    }

    /** Demands something of the present state. */
    void expect(String expected, boolean holds) {
        if (!holds) {
            throw violation(rule, expected, true, null, false);
        }
    }

    void await(Rule at, String expected, BooleanSupplier condition, Duration limit, boolean reachedRule) {
        boolean met = Patience.until(limit, condition);
        Throwable thrown = backgroundFailure.get();
        if (thrown != null) {
            throw violation(at, "no exception from the driver or the adapter", false, thrown, false);
        }
        if (!met) {
            throw violation(at, expected + " within " + limit.toMillis() + " ms", reachedRule, null, true);
        }
    }

    Violation violation(Rule at, String expected, boolean reachedRule, @Nullable Throwable thrown, boolean waited) {
        List<String> seen = new ArrayList<>();
        if (thrown != null) {
            seen.add(thrown.toString());
        }
        runs.forEach(run -> seen.add(run.describe()));
        seen.add("the caller's lease " + (caller.isActive() ? "active" : "ended"));
        seen.add(listeners() + " listener(s) and " + clock.pendingTimers() + " timer(s)");
        List<Throwable> errors =
                strays.errors.stream().skip(earlierStrays).limit(SHOWN_STRAYS).toList();
        if (!errors.isEmpty()) {
            seen.add("the stray errors " + errors);
        }
        String message = at + (reachedRule ? " is broken by " : " could not be checked for ") + subject
                + ": expected " + expected + ", but saw " + String.join("; ", seen)
                + "\nRule " + at + ": " + at.obligation
                + "\nTimeline:\n" + timeline
                + (waited ? "Threads:\n" + ThreadDump.take() : "");
        return new Violation(message, reachedRule, thrown);
    }

    /** A task that lost a race reports its failure as it returns, which should be before the hooks are put back. */
    private void awaitTasks() {
        Patience.until(
                limits.quiet().multipliedBy(10), () -> probes.stream().allMatch(probe -> probe.executor.isIdle()));
    }

    private void translating(Runnable step) {
        try {
            step.run();
        } catch (RuntimeException thrown) {
            throw violation(rule, "no exception from the driver or the adapter", false, thrown, false);
        }
    }
}
