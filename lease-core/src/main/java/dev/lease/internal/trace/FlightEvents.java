package dev.lease.internal.trace;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.internal.tree.Anatomy;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import jdk.jfr.Category;
import jdk.jfr.Description;
import jdk.jfr.Event;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;
import jdk.jfr.Timespan;
import org.jspecify.annotations.Nullable;

/** The Flight Recorder events. Only this class needs {@code jdk.jfr}, and it is loaded only if they are on. */
final class FlightEvents {
    private static final long SLOW_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

    /** What Flight Recorder shows as "N/A". */
    private static final long NO_TIMESPAN = Long.MIN_VALUE;

    private FlightEvents() {}

    static void ended(Lease lease, Ending ending) {
        EndingEvent event = new EndingEvent();
        if (event.isEnabled()) {
            event.name = Anatomy.name(lease).orElse(null);
            event.reason = ending.reason().name();
            event.budget = Anatomy.budget(lease).map(Duration::toNanos).orElse(NO_TIMESPAN);
            event.used = Anatomy.age(lease).map(Duration::toNanos).orElse(NO_TIMESPAN);
            event.origin = Anatomy.origin(lease).flatMap(Anatomy::name).orElse(null);
            event.inherited = !ending.originatedAt(lease);
            event.commit();
        }
    }

    static void listenerRan(Object listener, long nanos) {
        if (nanos >= SLOW_NANOS) {
            SlowListenerEvent event = new SlowListenerEvent();
            event.listener = listener.getClass().getName();
            event.time = nanos;
            event.commit();
        }
    }

    @Name("dev.lease.Ending")
    @Label("Lease Ending")
    @Category("Lease")
    @StackTrace(false)
    static final class EndingEvent extends Event {
        @Label("Name")
        @Nullable
        String name;

        @Label("Reason")
        @Nullable
        String reason;

        @Label("Budget")
        @Timespan
        long budget;

        @Label("Time Used")
        @Timespan
        long used;

        @Label("Origin")
        @Description("The name of the lease where the ending originated")
        @Nullable
        String origin;

        @Label("Inherited")
        boolean inherited;
    }

    @Name("dev.lease.SlowListener")
    @Label("Slow Lease Listener")
    @Category("Lease")
    static final class SlowListenerEvent extends Event {
        @Label("Listener Class")
        @Nullable
        String listener;

        @Label("Time")
        @Timespan
        long time;
    }
}
