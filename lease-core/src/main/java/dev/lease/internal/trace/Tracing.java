package dev.lease.internal.trace;

import dev.lease.Ending;
import dev.lease.internal.tree.Node;
import dev.lease.internal.tree.Tracer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;

/** The diagnostics that are switched on. */
final class Tracing extends Tracer {
    private final boolean sites;
    private final boolean tracking;
    private final int leakOneIn;
    private final boolean flightEvents;
    private final List<Observer> observers;

    Tracing(boolean sites, boolean tracking, int leakOneIn, boolean flightEvents, List<Observer> observers) {
        this.sites = sites;
        this.tracking = tracking;
        this.leakOneIn = leakOneIn;
        this.flightEvents = flightEvents;
        this.observers = List.copyOf(observers);
    }

    boolean isOn() {
        return sites || tracking || leakOneIn > 0 || flightEvents || !observers.isEmpty();
    }

    @Override
    protected void trace(Node node) {
        boolean watchForLeak = leakOneIn > 0 && ThreadLocalRandom.current().nextInt(leakOneIn) == 0;
        StackTraceElement[] madeAt = sites || watchForLeak ? Sites.here() : null;
        OpenLeases.Ticket ticket = tracking || watchForLeak ? OpenLeases.add(node, watchForLeak ? madeAt : null) : null;
        LeaseTrace trace = new LeaseTrace(node.clock().nanoTime(), sites ? madeAt : null, ticket);
        node.trace = trace;
        if (flightEvents || !observers.isEmpty()) {
            List<Consumer<Ending>> told = new ArrayList<>(observers.size() + 1);
            observers.forEach(observer -> told.add(observer.started(node)));
            if (flightEvents) {
                told.add(ending -> FlightEvents.ended(node, ending));
            }
            trace.observeWith(ending -> told.forEach(onEnd -> onEnd.accept(ending)));
        }
    }

    @Override
    protected void run(Consumer<? super Ending> listener, Ending ending) {
        if (!flightEvents) {
            listener.accept(ending);
            return;
        }
        long start = System.nanoTime();
        try {
            listener.accept(ending);
        } finally {
            FlightEvents.listenerRan(listener, System.nanoTime() - start);
        }
    }
}
