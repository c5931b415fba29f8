package dev.lease.diagnostics;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.Registration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.ObjLongConsumer;

/**
 * The switches for diagnostics, for the whole process. All are off until set, and each applies to leases that are made
 * afterwards.
 *
 * <p>The system property {@code dev.lease.diagnostics} sets them at start-up. It is a comma-separated list of {@code
 * debug}, {@code tracking}, {@code leaks}, {@code leaks=sampled} and {@code jfr}.
 */
public final class LeaseDiagnostics {
    private static final String PROPERTY = "dev.lease.diagnostics";

    /** Also the lock for every field. */
    private static final List<Added> OBSERVERS = new ArrayList<>();

    private static boolean debug;
    private static boolean tracking;
    private static boolean flightEvents;
    private static LeakDetection leaks = LeakDetection.OFF;

    static {
        for (String option : System.getProperty(PROPERTY, "").split(",", -1)) {
            try {
                apply(option.replaceAll("\\s", "").toLowerCase(Locale.ROOT));
            } catch (IllegalArgumentException | IllegalStateException e) {
                LeaseErrors.report(e);
            }
        }
    }

    private LeaseDiagnostics() {}

    private static void apply(String option) {
        switch (option) {
            case "" -> {}
            case "debug" -> setDebug(true);
            case "tracking" -> setTracking(true);
            case "leaks", "leaks=full" -> setLeakDetection(LeakDetection.FULL);
            case "leaks=sampled" -> setLeakDetection(LeakDetection.SAMPLED);
            case "leaks=off" -> setLeakDetection(LeakDetection.OFF);
            case "jfr" -> setFlightRecorderEvents(true);
            default ->
                throw new IllegalArgumentException(
                        PROPERTY + " has the unknown option " + Internals.call("quote", option)
                                + "; the options are debug, tracking, leaks, leaks=sampled and jfr");
        }
    }

    /**
     * Records where each lease is made and where it is cancelled or closed. The exception for its ending then shows
     * both places, as suppressed stack traces. It costs a stack trace each time.
     *
     * @param on whether to record
     */
    public static void setDebug(boolean on) {
        change(() -> debug = on);
    }

    /**
     * Keeps a weak list of open leases, so that a {@link LeaseTree} also shows those that nobody listens to, with ages.
     *
     * @param on whether to track
     */
    public static void setTracking(boolean on) {
        change(() -> tracking = on);
    }

    /**
     * Watches for leases that are garbage-collected without their owner having called {@code close} or {@code cancel}.
     * Each is reported once to {@link LeaseErrors}, with the stack trace of where it was made, when the next watched
     * lease is made or {@link #reportLeaks} is called.
     *
     * @param level how many to watch
     */
    public static void setLeakDetection(LeakDetection level) {
        requireNonNull(level, "level");
        change(() -> leaks = level);
    }

    /**
     * Reports the leaks that the garbage collector has found so far.
     *
     * @return how many it reported
     */
    public static int reportLeaks() {
        return Internals.<Integer>call("reportLeaks");
    }

    /**
     * Emits the Flight Recorder events {@code dev.lease.Ending}, at the moment that {@link LeaseObserver#ended}
     * describes, and {@code dev.lease.SlowListener}, for a listener that runs for 10 ms or more.
     *
     * @param on whether to emit them
     * @throws IllegalStateException if the {@code jdk.jfr} module is absent
     */
    public static void setFlightRecorderEvents(boolean on) {
        if (on && ModuleLayer.boot().findModule("jdk.jfr").isEmpty()) {
            throw new IllegalStateException(
                    "Flight Recorder events need the module jdk.jfr: use --add-modules jdk.jfr");
        }
        change(() -> flightEvents = on);
    }

    /**
     * Adds an observer of every lease that is made from now on.
     *
     * @param observer the observer
     * @return removes it, after which no further call of it begins
     */
    public static Registration addObserver(LeaseObserver observer) {
        Added added = new Added(requireNonNull(observer, "observer"));
        change(() -> OBSERVERS.add(added));
        return added;
    }

    private static void change(Runnable change) {
        synchronized (OBSERVERS) {
            change.run();
            List<Added> observers = new ArrayList<>(OBSERVERS);
            ObjLongConsumer<Object> listenerTimer = null;
            if (flightEvents) {
                observers.add(new Added(FlightEvents::ended));
                listenerTimer = FlightEvents::listenerRan;
            }
            Function<Lease, Consumer<Ending>> observer =
                    observers.isEmpty() ? null : lease -> start(LeaseInfo.of(lease), observers);
            Internals.call("configure", debug, tracking, leaks.oneIn, observer, listenerTimer);
        }
    }

    private static Consumer<Ending> start(LeaseInfo lease, List<Added> observers) {
        observers.forEach(added -> added.tell(observer -> observer.started(lease)));
        return ending -> observers.forEach(added -> added.tell(observer -> observer.ended(lease, ending)));
    }

    private static final class Added implements Registration {
        private final LeaseObserver observer;
        private volatile boolean removed;

        Added(LeaseObserver observer) {
            this.observer = observer;
        }

        void tell(Consumer<LeaseObserver> event) {
            try {
                if (!removed) {
                    event.accept(observer);
                }
            } catch (Throwable error) {
                LeaseErrors.report(error);
            }
        }

        @Override
        public boolean remove() {
            synchronized (OBSERVERS) {
                boolean present = !removed;
                removed = true;
                change(() -> OBSERVERS.remove(this));
                return present;
            }
        }
    }
}
