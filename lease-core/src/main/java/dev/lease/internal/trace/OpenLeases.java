package dev.lease.internal.trace;

import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.LeaseErrors;
import dev.lease.internal.tree.Anatomy;
import dev.lease.internal.tree.Messages;
import dev.lease.internal.tree.Node;
import java.io.Serial;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Traced leases that their owners have yet to close, held weakly. One that is collected from here has leaked. */
public final class OpenLeases {
    private static final Set<Ticket> OPEN = ConcurrentHashMap.newKeySet();
    private static final ReferenceQueue<Node> COLLECTED = new ReferenceQueue<>();

    private OpenLeases() {}

    static final class Ticket extends WeakReference<Node> {
        private final @Nullable String name;
        private final StackTraceElement @Nullable [] leakSite;

        private Ticket(Node node, StackTraceElement @Nullable [] leakSite) {
            super(node, COLLECTED);
            this.name = Anatomy.name(node).orElse(null);
            this.leakSite = leakSite;
        }
    }

    /** Shows where a leaked lease was made. Never thrown. */
    private static final class Leak extends RuntimeException {
        @Serial
        private static final long serialVersionUID = 1;

        Leak(String message, StackTraceElement[] madeAt) {
            super(message);
            setStackTrace(madeAt);
        }

        @Override
        @SuppressWarnings("OverrideThrowableToString") // the name of this class would mean nothing to the reader
        public String toString() {
            return String.valueOf(getMessage());
        }
    }

    /** A leak is reported only if it has a site. */
    static Ticket add(Node node, StackTraceElement @Nullable [] leakSite) {
        reportLeaks();
        Ticket ticket = new Ticket(node, leakSite);
        OPEN.add(ticket);
        return ticket;
    }

    static void remove(Ticket ticket) {
        OPEN.remove(ticket);
        ticket.clear();
    }

    /** Reports the leaks that the collector has found, and returns their number. */
    public static int reportLeaks() {
        int leaks = 0;
        for (Reference<? extends Node> gone = COLLECTED.poll(); gone != null; gone = COLLECTED.poll()) {
            Ticket ticket = (Ticket) gone;
            if (OPEN.remove(ticket) && ticket.leakSite != null) {
                String lease = ticket.name == null ? "an unnamed lease" : "lease " + Messages.quote(ticket.name);
                LeaseErrors.report(new Leak(
                        "LEAK: " + lease + " was never closed; use try-with-resources. It was made", ticket.leakSite));
                leaks++;
            }
        }
        return leaks;
    }

    /** {@return the children of each lease on the way to an open lease on the clock} Roots are under the background. */
    public static Map<Lease, List<Lease>> children(LeaseClock clock) {
        List<Node> open = snapshot();
        open.removeIf(node -> node.clock() != clock);
        long now = clock.nanoTime();
        open.sort(Comparator.comparingLong(node -> Anatomy.born(node).orElse(now) - now));

        Map<Lease, List<Lease>> children = new HashMap<>();
        Set<Lease> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        ArrayDeque<Lease> pending = new ArrayDeque<>(open);
        for (Lease lease = pending.poll(); lease != null; lease = pending.poll()) {
            if (seen.add(lease)) {
                for (Lease parent : Anatomy.parents(lease)) {
                    children.computeIfAbsent(parent, key -> new ArrayList<>()).add(lease);
                    pending.add(parent);
                }
            }
        }
        return children;
    }

    private static List<Node> snapshot() {
        List<Node> nodes = new ArrayList<>();
        for (Ticket ticket : OPEN) {
            Node node = ticket.get();
            if (node != null) {
                nodes.add(node);
            }
        }
        return nodes;
    }
}
