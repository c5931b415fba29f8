package dev.lease;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Traced leases that their owners have yet to close, held weakly. One that is collected from here has leaked. */
final class OpenLeases {
    private static final Set<Ticket> OPEN = ConcurrentHashMap.newKeySet();
    private static final ReferenceQueue<Node> COLLECTED = new ReferenceQueue<>();

    private OpenLeases() {}

    static final class Ticket extends WeakReference<Node> {
        private final @Nullable String name;
        private final StackTraceElement @Nullable [] leakSite;

        private Ticket(Node node, StackTraceElement @Nullable [] leakSite) {
            super(node, COLLECTED);
            this.name = node.name;
            this.leakSite = leakSite;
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

    static int reportLeaks() {
        int leaks = 0;
        for (Reference<? extends Node> gone = COLLECTED.poll(); gone != null; gone = COLLECTED.poll()) {
            Ticket ticket = (Ticket) gone;
            if (OPEN.remove(ticket) && ticket.leakSite != null) {
                String lease = ticket.name == null ? "an unnamed lease" : "lease " + Messages.quote(ticket.name);
                LeaseErrors.report(new Site(
                        "LEAK: " + lease + " was never closed; use try-with-resources. It was made", ticket.leakSite));
                leaks++;
            }
        }
        return leaks;
    }

    static List<Node> snapshot() {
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
