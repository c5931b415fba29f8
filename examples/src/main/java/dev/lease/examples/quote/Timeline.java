package dev.lease.examples.quote;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.diagnostics.LeaseInfo;
import dev.lease.diagnostics.LeaseObserver;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** Notes when each hop's lease ends, and why. It only watches: the service would stop just the same without it. */
final class Timeline implements LeaseObserver {
    private static final Set<String> HOPS = Set.of("Vert.x", "Reactor", "RxJava", "Pekko", "virtual thread");

    private final List<String> lines = new ArrayList<>();
    private long start = System.nanoTime();
    private int openHops;

    /** Returns a child that ends when the lease does, and has a name for observers and tree dumps to show. */
    static Lease hop(String name, Lease lease) {
        CancellableLease named = lease.withCancel(name);
        named.onEnd(ending -> named.close());
        return named;
    }

    @Override
    public synchronized void started(LeaseInfo lease) {
        lease.name().filter(HOPS::contains).ifPresent(hop -> openHops++);
    }

    @Override
    public synchronized void ended(LeaseInfo lease, Ending ending) {
        lease.name().filter(HOPS::contains).ifPresent(hop -> {
            openHops--;
            add(hop, ending.reason().name());
        });
    }

    void taskStopped() {
        add("innermost task", "stopped");
    }

    synchronized void add(String who, String what) {
        lines.add(String.format(Locale.ROOT, "%8.1f ms  %-15s %s", (System.nanoTime() - start) / 1e6, who, what));
    }

    synchronized void restart() {
        lines.clear();
        start = System.nanoTime();
    }

    synchronized int openHops() {
        return openHops;
    }

    synchronized List<String> lines() {
        return List.copyOf(lines);
    }
}
