package dev.lease.internal.trace;

import dev.lease.LeaseErrors;
import dev.lease.internal.tree.Messages;
import dev.lease.internal.tree.Tracer;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** Which diagnostics are on. The system property sets them as this class is initialized. */
public final class Switches {
    /** The share of leases that sampled leak detection watches: one in this many. */
    public static final int SAMPLED_ONE_IN = 128;

    private static final String PROPERTY = "dev.lease.diagnostics";

    /** Also the lock for every field. */
    private static final List<Observer> OBSERVERS = new ArrayList<>();

    private static boolean debug;
    private static boolean tracking;
    private static boolean flightEvents;
    private static int leakOneIn;

    static {
        for (String option : System.getProperty(PROPERTY, "").split(",", -1)) {
            try {
                if (!option.isEmpty()) {
                    apply(option.replaceAll("\\s", "").toLowerCase(Locale.ROOT));
                }
            } catch (IllegalArgumentException | IllegalStateException e) {
                LeaseErrors.report(e);
            }
        }
    }

    private Switches() {}

    /** Sees to it that the property has been applied. Every way to a first lease calls this. */
    public static void applyProperty() {}

    private static void apply(String option) {
        switch (option) {
            case "" -> {}
            case "debug" -> setDebug(true);
            case "tracking" -> setTracking(true);
            case "leaks", "leaks=full" -> setLeakOneIn(1);
            case "leaks=sampled" -> setLeakOneIn(SAMPLED_ONE_IN);
            case "leaks=off" -> setLeakOneIn(0);
            case "jfr" -> setFlightEvents(true);
            default ->
                throw new IllegalArgumentException(PROPERTY + " has the unknown option " + Messages.quote(option)
                        + "; the options are debug, tracking, leaks, leaks=sampled and jfr");
        }
    }

    /** Whether to record where leases are made and ended. */
    public static void setDebug(boolean on) {
        change(() -> debug = on);
    }

    /** Whether to keep every open lease in the {@link OpenLeases}. */
    public static void setTracking(boolean on) {
        change(() -> tracking = on);
    }

    /** Watches one lease in this many for a leak, or none if it is zero. */
    public static void setLeakOneIn(int oneIn) {
        change(() -> leakOneIn = oneIn);
    }

    /** Whether to emit Flight Recorder events. */
    public static void setFlightEvents(boolean on) {
        if (on && ModuleLayer.boot().findModule("jdk.jfr").isEmpty()) {
            throw new IllegalStateException(
                    "Flight Recorder events need the module jdk.jfr: use --add-modules jdk.jfr");
        }
        change(() -> flightEvents = on);
    }

    /** Shows an observer every lease that is made from now on. */
    public static void add(Observer observer) {
        change(() -> OBSERVERS.add(observer));
    }

    /** Undoes {@link #add}. */
    public static void remove(Observer observer) {
        change(() -> OBSERVERS.remove(observer));
    }

    private static void change(Runnable change) {
        synchronized (OBSERVERS) {
            change.run();
            Tracing tracing = new Tracing(debug, tracking, leakOneIn, flightEvents, OBSERVERS);
            Tracer.install(tracing.isOn() ? tracing : null);
        }
    }
}
