package dev.lease.diagnostics;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.Registration;
import dev.lease.internal.errors.Reporting;
import dev.lease.internal.trace.Observer;
import dev.lease.internal.trace.OpenLeases;
import dev.lease.internal.trace.Switches;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/**
 * The switches for diagnostics, for the whole process. All are off until set, and each applies to leases that are made
 * afterwards.
 *
 * <p>The system property {@code dev.lease.diagnostics} sets them at start-up. It is a comma-separated list of {@code
 * debug}, {@code tracking}, {@code leaks}, {@code leaks=sampled} and {@code jfr}.
 */
public final class LeaseDiagnostics {
    private LeaseDiagnostics() {}

    /**
     * Records where each lease is made and where it is cancelled or closed. The exception for its ending then shows
     * both places, as suppressed stack traces. It costs a stack trace each time.
     *
     * @param on whether to record
     */
    public static void setDebug(boolean on) {
        Switches.setDebug(on);
    }

    /**
     * Keeps a weak list of open leases, so that a {@link LeaseTree} also shows those that nobody listens to, with ages.
     *
     * @param on whether to track
     */
    public static void setTracking(boolean on) {
        Switches.setTracking(on);
    }

    /**
     * Watches for leases that are garbage-collected without their owner having called {@code close} or {@code cancel}.
     * Each is reported once to {@link LeaseErrors}, with the stack trace of where it was made, when the next watched
     * lease is made or {@link #reportLeaks} is called.
     *
     * @param level how many to watch
     */
    public static void setLeakDetection(LeakDetection level) {
        Switches.setLeakOneIn(requireNonNull(level, "level").oneIn);
    }

    /**
     * Reports the leaks that the garbage collector has found so far.
     *
     * @return how many it reported
     */
    public static int reportLeaks() {
        return OpenLeases.reportLeaks();
    }

    /**
     * Emits the Flight Recorder events {@code dev.lease.Ending}, at the moment that {@link LeaseObserver#ended}
     * describes, and {@code dev.lease.SlowListener}, for a listener that runs for 10 ms or more.
     *
     * @param on whether to emit them
     * @throws IllegalStateException if the {@code jdk.jfr} module is absent
     */
    public static void setFlightRecorderEvents(boolean on) {
        Switches.setFlightEvents(on);
    }

    /**
     * Adds an observer of every lease that is made from now on.
     *
     * @param observer the observer
     * @return removes it, after which no further call of it begins
     */
    public static Registration addObserver(LeaseObserver observer) {
        Added added = new Added(requireNonNull(observer, "observer"));
        Switches.add(added);
        return added;
    }

    private static final class Added implements Observer, Registration {
        private final LeaseObserver observer;
        private final AtomicBoolean removed = new AtomicBoolean();

        Added(LeaseObserver observer) {
            this.observer = observer;
        }

        @Override
        public Consumer<Ending> started(Lease lease) {
            LeaseInfo info = LeaseInfo.of(lease);
            tell(() -> observer.started(info));
            return ending -> tell(() -> observer.ended(info, ending));
        }

        private void tell(Runnable event) {
            if (!removed.get()) {
                Reporting.run(event);
            }
        }

        @Override
        public boolean remove() {
            Switches.remove(this);
            return removed.compareAndSet(false, true);
        }
    }
}
