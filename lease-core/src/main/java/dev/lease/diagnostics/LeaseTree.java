package dev.lease.diagnostics;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.internal.trace.OpenLeases;
import dev.lease.internal.tree.Anatomy;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A snapshot of a lease and its descendants, to print as text or as a Mermaid diagram. It never shows values, and it is
 * not atomic while the tree is changing.
 *
 * <p>A lease knows only the descendants that someone listens to or waits for. With {@linkplain
 * LeaseDiagnostics#setTracking tracking} on, the snapshot also has all others that are open, and one of {@link
 * Lease#background()} has every tree. A lease with two parents is shown under the first that is reached.
 *
 * <p>At most 20 children of a lease are shown, and 200 leases in all, nearest the root first. The rest are counted.
 */
public final class LeaseTree {
    private static final int MAX_CHILDREN = 20;
    private static final int MAX_SHOWN = 200;

    /** A lease that is shown. Those below it that are not are added to its counts. */
    private static final class Row {
        final int id;
        final @Nullable Row parent;
        final String label;
        final List<Row> children = new ArrayList<>();
        int omitted;
        int omittedListeners;

        Row(int id, @Nullable Row parent, String label) {
            this.id = id;
            this.parent = parent;
            this.label = label;
        }

        String summary() {
            return "... " + omitted + " more, with " + listenersLabel(omittedListeners);
        }
    }

    private final List<Row> rows = new ArrayList<>();
    private int size;
    private int listeners;

    private LeaseTree(Lease root) {
        Map<Lease, List<Lease>> tracked = OpenLeases.children(root.clock());
        IdentityHashMap<Lease, @Nullable Row> reachedUnder = new IdentityHashMap<>();
        ArrayDeque<Lease> pending = new ArrayDeque<>();
        Lease top = Anatomy.inTree(root);
        reachedUnder.put(top, null);
        for (Lease lease = top; lease != null; lease = pending.poll()) {
            Row under = reachedUnder.get(lease);
            Row row = Anatomy.isHidden(lease) ? under : count(lease, under);
            List<Lease> children = new ArrayList<>(tracked.getOrDefault(lease, List.of()));
            children.addAll(Anatomy.children(lease));
            for (Lease child : children) {
                if (!reachedUnder.containsKey(child)) {
                    reachedUnder.put(child, row);
                    pending.add(child);
                }
            }
        }
    }

    /**
     * Counts a lease, shows it if there is room, and returns where its children go. Room never comes back, so the
     * descendants of an omitted lease are omitted too.
     */
    private Row count(Lease lease, @Nullable Row parent) {
        int own = Anatomy.listeners(lease);
        size++;
        listeners += own;
        if (parent != null && (parent.children.size() == MAX_CHILDREN || rows.size() == MAX_SHOWN)) {
            parent.omitted++;
            parent.omittedListeners += own;
            return parent;
        }
        String label = lease == Lease.background() ? "(background)" : LeaseInfo.of(lease) + ", " + listenersLabel(own);
        Row row = new Row(rows.size(), parent, label);
        rows.add(row);
        if (parent != null) {
            parent.children.add(row);
        }
        return row;
    }

    private static String listenersLabel(int count) {
        return count == 1 ? "1 listener" : count + " listeners";
    }

    /**
     * {@return a snapshot of the tree at and below a lease}
     *
     * @param root the top of the snapshot
     */
    public static LeaseTree of(Lease root) {
        return new LeaseTree(requireNonNull(root, "root"));
    }

    /** {@return the number of leases found, the root included, whether shown or only counted} */
    public int size() {
        return size;
    }

    /** {@return the number of listeners and blocked waits on the root and all its descendants} */
    public int listeners() {
        return listeners;
    }

    /** {@return the tree as indented text, one lease to a line} */
    @Override
    public String toString() {
        StringBuilder text = new StringBuilder();
        appendText(text, rows.get(0), "");
        return text.toString();
    }

    /** Recurses no deeper than {@link #MAX_SHOWN}. */
    private static void appendText(StringBuilder text, Row row, String indent) {
        text.append(indent).append(row.label).append('\n');
        row.children.forEach(child -> appendText(text, child, indent + "  "));
        if (row.omitted > 0) {
            text.append(indent).append("  ").append(row.summary()).append('\n');
        }
    }

    /** {@return the tree as the source of a Mermaid flowchart, in which names cannot act as markup} */
    public String toMermaid() {
        StringBuilder chart = new StringBuilder("flowchart TD\n");
        for (Row row : rows) {
            chart.append(row.parent == null ? "  " : "  n" + row.parent.id + " --> ");
            chart.append("n" + row.id + "[\"" + escape(row.label) + "\"]\n");
            if (row.omitted > 0) {
                chart.append("  n" + row.id + " -.-> more" + row.id + "[\"" + escape(row.summary()) + "\"]\n");
            }
        }
        return chart.toString();
    }

    /** Mermaid gives a meaning to most punctuation somewhere, so all but a few characters become entity codes. */
    private static String escape(String label) {
        StringBuilder escaped = new StringBuilder();
        label.codePoints().forEach(c -> {
            if (Character.isLetterOrDigit(c) || c == ' ' || c == ',' || c == '.') {
                escaped.appendCodePoint(c);
            } else {
                escaped.append('#').append(c).append(';');
            }
        });
        return escaped.toString();
    }
}
