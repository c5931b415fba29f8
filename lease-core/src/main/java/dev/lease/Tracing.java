package dev.lease;

import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The diagnostics that are switched on. While all are off there is no instance, and a derive pays one read for that.
 *
 * @param sites whether to record where leases are made and ended
 * @param tracking whether to keep every open lease in the {@link OpenLeases}
 * @param leakOneIn watch one lease in this many for a leak, or none if zero
 * @param observer told of each new lease; returns what to tell of its end
 * @param listenerTimer told of each listener that has run, and for how many nanoseconds
 */
record Tracing(
        boolean sites,
        boolean tracking,
        int leakOneIn,
        @Nullable Function<Lease, Consumer<Ending>> observer,
        @Nullable ObjLongConsumer<Object> listenerTimer) {

    private static volatile @Nullable Tracing current;

    /** Whether the system property is there for the first derive to apply. */
    private static final boolean PROPERTY_SET = System.getProperty("dev.lease.diagnostics") != null;

    private static volatile boolean propertyApplied;

    /** Not done in this class's initializer, which could deadlock with a thread that is initializing the other. */
    private static void applyProperty() {
        try {
            Class.forName("dev.lease.diagnostics.LeaseDiagnostics"); // reads the property as it initializes
        } catch (ClassNotFoundException | LinkageError e) {
            LeaseErrors.report(e);
        }
        propertyApplied = true;
    }

    void install() {
        current = sites || tracking || leakOneIn > 0 || observer != null || listenerTimer != null ? this : null;
    }

    static Node started(Node node) {
        if (PROPERTY_SET && !propertyApplied) {
            applyProperty();
        }
        Tracing tracing = current;
        if (tracing != null) {
            tracing.trace(node);
        }
        return node;
    }

    private void trace(Node node) {
        boolean watchForLeak = leakOneIn > 0 && ThreadLocalRandom.current().nextInt(leakOneIn) == 0;
        StackTraceElement[] madeAt = sites || watchForLeak ? Site.here() : null;
        OpenLeases.Ticket ticket = tracking || watchForLeak ? OpenLeases.add(node, watchForLeak ? madeAt : null) : null;
        Trace trace = new Trace(node.now(), sites ? madeAt : null, ticket);
        node.trace = trace;
        if (observer != null) {
            LeaseErrors.runReporting(() -> trace.observeWith(observer.apply(node)));
        }
    }

    static void runListener(Consumer<? super Ending> listener, Ending ending) {
        Tracing tracing = current;
        ObjLongConsumer<Object> timer = tracing == null ? null : tracing.listenerTimer;
        if (timer == null) {
            listener.accept(ending);
            return;
        }
        long start = System.nanoTime();
        try {
            listener.accept(ending);
        } finally {
            timer.accept(listener, System.nanoTime() - start);
        }
    }
}
