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

    final ManualClock clock = new ManualClock(ORIGIN);
    final Timeline timeline = new Timeline();
    final Limits limits;
    final StrayErrors strays;
    final Driver driver;

    private final CancellableLease root = Lease.background(clock).withCancel("root");

    /** The caller's lease, with no deadline. */
    final CancellableLease caller = root.withCancel("caller");

    private final Rule rule;
    private final String subject;
    private final Race race;
    private final List<Probe> probes = new CopyOnWriteArrayList<>();
    private final List<Run> runs = new CopyOnWriteArrayList<>();
    private final AtomicReference<@Nullable Throwable> backgroundFailure = new AtomicReference<>();
    private volatile @Nullable String skipped;

    Trial(Rule rule, String subject, List<Driver> drivers, Limits limits, Race race) {
        this.rule = rule;
        this.subject = subject;
        this.driver = drivers.get(0);
        this.limits = limits;
        this.race = race;
        this.strays = new StrayErrors(drivers, timeline);
    }

    /** Runs the body and cleans up, both on another thread so that a hang is a failure. Returns why it skipped. */
    Optional<String> conduct(Consumer<Trial> body) {
        Future<?> running = Daemons.submit(() -> {
            try {
                body.accept(this);
            } catch (RuntimeException thrown) {
                throw violation("no exception from the driver or the adapter", false, thrown, false);
            } finally {
                probes.forEach(Probe::close);
                root.cancel();
            }
        });
        try (strays) {
            running.get(limits.hang().toNanos(), NANOSECONDS);
            return Optional.ofNullable(skipped);
        } catch (ExecutionException failed) {
            throw failed.getCause() instanceof Violation violation
                    ? violation
                    : violation("no error from the driver or the adapter", false, failed.getCause(), false);
        } catch (TimeoutException hung) {
            throw violation("the test not to hang for " + limits.hang(), false, null, true);
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
            throw violation("the test not to be interrupted", false, interrupt, true);
        } finally {
            probes.forEach(Probe::close);
            running.cancel(true);
        }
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

    void cancelCaller() {
        timeline.add("the test cancels the caller's lease");
        caller.cancel();
    }

    void advance(Duration by) {
        timeline.add("the test advances the clock by " + by);
        clock.advance(by);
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
        await(expected, condition, limits.setUp(), false);
    }

    /** Waits for what the rule demands. */
    void eventually(String expected, BooleanSupplier condition) {
        await(expected, condition, limits.verdict(), true);
    }

    /** Demands something of the present state. */
    void expect(String expected, boolean holds) {
        if (!holds) {
            throw violation(expected, true, null, false);
        }
    }

    private void await(String expected, BooleanSupplier condition, Duration limit, boolean reachedRule) {
        boolean met = Patience.until(limit, condition);
        Throwable thrown = backgroundFailure.get();
        if (thrown != null) {
            throw violation("no exception from the driver or the adapter", false, thrown, false);
        }
        if (!met) {
            throw violation(expected + " within " + limit.toMillis() + " ms", reachedRule, null, true);
        }
    }

    private Violation violation(String expected, boolean reachedRule, @Nullable Throwable thrown, boolean waited) {
        List<String> seen = new ArrayList<>();
        if (thrown != null) {
            seen.add(thrown.toString());
        }
        runs.forEach(run -> seen.add(run.describe()));
        seen.add("the caller's lease " + (caller.isActive() ? "active" : "ended"));
        seen.add(listeners() + " listener(s) and " + clock.pendingTimers() + " timer(s)");
        if (!strays.errors.isEmpty()) {
            seen.add("the stray errors " + strays.errors);
        }
        String message = rule + (reachedRule ? " is broken by " : " could not be checked for ") + subject
                + ": expected " + expected + ", but saw " + String.join("; ", seen)
                + "\nRule " + rule + ": " + rule.obligation
                + "\nTimeline:\n" + timeline
                + (waited ? "Threads:\n" + ThreadDump.take() : "");
        return new Violation(message, reachedRule, thrown);
    }
}
