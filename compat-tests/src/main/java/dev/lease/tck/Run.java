package dev.lease.tck;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.VALUE;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.tck.Driver.Shape;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;

/** One run through a driver, seen from both ends: the work inside the adapter, and the consumer outside it. */
final class Run {
    /** The silence that shows a ticking resource to have stopped, in pauses, so that a stalled JVM is not silence. */
    private static final int SILENT_PAUSES = 25;

    private static final long PAUSE_NANOS = 1_000_000;

    final Driver driver;
    final Probe probe;
    final Receiver receiver;

    private final Trial trial;
    private final Launch launch;
    private final int index;
    private final CompletableFuture<Runnable> cancellation = new CompletableFuture<>();

    Run(Trial trial, Driver driver, Launch launch, Probe probe) {
        this.trial = trial;
        this.driver = driver;
        this.launch = launch;
        this.probe = probe;
        this.receiver = new Receiver(trial.timeline);
        this.index = probe.works.size();
    }

    Run stubborn() {
        probe.onBegin(work -> work.stubborn = true);
        return this;
    }

    Run start() {
        trial.timeline.add("a run of " + driver + " is started");
        cancellation.complete(launch.start(receiver));
        return this;
    }

    /** Starts the run and waits for its work to start. */
    Run begin() {
        start().awaitWork();
        return this;
    }

    /** Another run of the same launch, once this one's work has started. */
    Run again() {
        return trial.run(driver, launch, probe);
    }

    /** Before the start has returned, this uses the subscriber's handle, or else takes effect when it does return. */
    void cancel() {
        trial.timeline.add("the consumer cancels natively");
        Runnable handle = cancellation.isDone() ? cancellation.join() : receiver.cancellation();
        if (handle != null) {
            handle.run();
        } else {
            var unused = cancellation.thenAccept(Runnable::run);
        }
    }

    boolean hasWork() {
        return probe.works.size() > index;
    }

    Work work() {
        return probe.works.get(index);
    }

    void awaitWork() {
        trial.given("the work to start", () -> hasWork() && (driver.shape() == Shape.RESOURCE || work().isConnected()));
        if (driver.ticks()) {
            trial.given("the resource to tick", () -> work().ticks.get() > 1);
        }
    }

    void awaitStop() {
        trial.given("the work to stop", this::hasStopped);
    }

    void awaitTerminal() {
        trial.given("a terminal signal", receiver::isDone);
    }

    /** Emits one item of a stream and waits for it to arrive. */
    void deliver(String item) {
        work().emitter.emit(item);
        trial.given(item + " to arrive", () -> receiver.values().contains(item));
    }

    /** Whether the work has stopped, in every way that its driver can show. */
    boolean hasStopped() {
        return wasToldToStop() && !(driver.ticks() && ticksAgain());
    }

    /** Like {@link #hasStopped}, without the wait that shows a ticking resource to be silent. */
    boolean wasToldToStop() {
        boolean leaseShowsIt = driver.has(CHILD_LEASE) || driver.shape() == Shape.BLOCKING;
        return !(leaseShowsIt && work().lease.isActive())
                && !(driver.signalsStop() && work().stops.get() == 0);
    }

    /** Whether the last tick is long past. This need not wait, but it takes a stalled JVM for silence. */
    boolean hasBeenSilent() {
        return !driver.ticks() || System.nanoTime() - work().lastTickNanos > SILENT_PAUSES * PAUSE_NANOS;
    }

    /** Whether the work has started and the consumer waits, with no sign of an end. */
    boolean isUndisturbed() {
        if (driver.ticks()) {
            trial.eventually("the resource to go on ticking", this::ticksAgain);
        }
        return work().lease.isActive() && work().stops.get() == 0 && !receiver.isDone();
    }

    boolean workEndedAs(Reason reason) {
        return work().lease.ending().filter(ending -> ending.reason() == reason).isPresent();
    }

    boolean succeededWith(String value) {
        return receiver.hasSucceeded() && receiver.values().equals(driver.has(VALUE) ? List.of(value) : List.of());
    }

    /** The ending that the consumer failed with. A wire's client may have to wrap it in its own type of error. */
    Optional<Ending> ending() {
        boolean wrapped = receiver.gotNeedlessWrapper() || receiver.endingWasThrownWrapped;
        return receiver.error()
                .filter(error -> (error instanceof LeaseEndedException && !wrapped) || !driver.has(SAME_PROCESS))
                .flatMap(Ending::find);
    }

    boolean failedWithEndingOf(Lease lease) {
        return ending().isPresent() && ending().equals(lease.ending());
    }

    /** Whether the work started with that much time; after a wire, less the real time that a test can take. */
    boolean workHasLeft(Duration budget, boolean exactly) {
        Duration least = exactly ? budget : budget.minus(trial.limits.hang());
        return work().budget
                .filter(left -> left.compareTo(least) >= 0 && left.compareTo(budget) <= 0)
                .isPresent();
    }

    boolean workHasLeft(Duration budget) {
        return workHasLeft(budget, driver.has(SAME_PROCESS));
    }

    String describe() {
        return (hasWork() ? work().describe() : "no work")
                + (driver.shape() == Shape.RESOURCE ? "" : ", " + receiver.describe())
                + (probe.discarded.isEmpty() ? "" : ", the discards " + probe.discarded);
    }

    private boolean ticksAgain() {
        int before = work().ticks.get();
        for (int pause = 0; pause < SILENT_PAUSES && work().ticks.get() == before; pause++) {
            LockSupport.parkNanos(PAUSE_NANOS);
        }
        return work().ticks.get() != before;
    }
}
