package dev.lease.internal.tree;

import static java.util.Objects.requireNonNull;

import dev.lease.Reason;
import org.jspecify.annotations.Nullable;

/** The words for leases and endings. Built only on demand, and never from a lease's values. */
public final class Messages {
    /** How far up a message looks for a name or a budget, so that it costs little however deep the lease is. */
    private static final int SEARCH_DEPTH = 64;

    private Messages() {}

    static String ending(End ending, Node origin) {
        return ending.reason() + ": " + subject(origin) + " " + event(ending.reason()) + " (" + budget(origin) + ")";
    }

    private static String event(Reason reason) {
        return switch (reason) {
            case TIMED_OUT -> "timed out";
            case CANCELLED -> "was cancelled";
            case CLOSED -> "was closed";
            case SIBLING_FAILED -> "was cancelled because a sibling failed";
            case SHUTDOWN -> "was shut down";
            case RESOURCE_EXHAUSTED -> "was cancelled because a limit was reached";
        };
    }

    /** Initializes the hidden class that the switch above needs. */
    static void preload() {
        requireNonNull(event(Reason.CLOSED));
    }

    /** The ending as {@code observer} sees it: if it came from above, says so, and what the observer had asked for. */
    static String endingSeenFrom(Node observer, End ending) {
        if (ending.source == observer) {
            return ending.toString();
        }
        // Adapters add unnamed leases of their own, so speak of the nearest one that the user would recognise.
        Node node = observer;
        for (int i = 0; i < SEARCH_DEPTH && node != null && node != ending.source; i++, node = node.upstream()) {
            if (node.name != null || node instanceof TimedNode || node instanceof ShortenedNode) {
                return ending + "; inherited by " + subject(node) + (node.hasDeadline ? " (" + budget(node) + ")" : "");
            }
        }
        return ending + "; inherited by a descendant";
    }

    static String lease(@Nullable Node node) {
        if (node == null) {
            return "Lease[never ends]";
        }
        End ending = node.resolve();
        String state = ending != null
                ? "ended " + ending.reason()
                : node.hasDeadline ? "active, " + span(Math.max(0, node.deadline - node.now())) + " left" : "active";
        return "Lease[" + (node.name == null ? "" : quote(node.name) + ", ") + state + ", " + budget(node) + "]";
    }

    static String budget(Node node) {
        if (node instanceof TimedNode timed) {
            return "its own budget of " + span(timed.budget);
        }
        if (node instanceof ShortenedNode shortened) {
            return "inherited deadline: asked " + span(shortened.asked) + ", got the " + span(shortened.got)
                    + " left of " + deadlineOwner(node);
        }
        if (node instanceof GraceNode grace) {
            return "a grace of " + span(grace.grace);
        }
        return node.hasDeadline ? "deadline inherited from " + deadlineOwner(node) : "no deadline";
    }

    private static String deadlineOwner(Node node) {
        Node owner = node;
        for (int i = 0; i < SEARCH_DEPTH && owner != null; i++) {
            if (owner instanceof TimedNode || owner instanceof GraceNode) {
                return owner.name == null ? "an unnamed ancestor" : quote(owner.name);
            }
            Node next = owner.upstream();
            boolean fromNext = next != null && next.hasDeadline && next.deadline == node.deadline;
            owner = !fromNext && owner instanceof LinkedNode linked ? linked.other : next;
        }
        return "an ancestor";
    }

    private static String subject(Node node) {
        if (node.name != null) {
            return "lease " + quote(node.name);
        }
        Node ancestor = node.upstream();
        for (int i = 0; i < SEARCH_DEPTH && ancestor != null; i++, ancestor = ancestor.upstream()) {
            if (ancestor.name != null) {
                return "an unnamed lease under " + quote(ancestor.name);
            }
        }
        return "an unnamed lease";
    }

    /** Quotes a name so that it cannot break out of its quotes or its log line. */
    public static String quote(String name) {
        StringBuilder quoted = new StringBuilder("\"");
        for (int i = 0; i < name.length(); i++) {
            char c = name.charAt(i);
            int type = Character.getType(c);
            if (c == '"' || c == '\\') {
                quoted.append('\\').append(c);
            } else if (c == '\n') {
                quoted.append("\\n");
            } else if (type == Character.CONTROL
                    || type == Character.FORMAT
                    || type == Character.LINE_SEPARATOR
                    || type == Character.PARAGRAPH_SEPARATOR) {
                quoted.append(String.format("\\u%04x", (int) c));
            } else {
                quoted.append(c);
            }
        }
        return quoted.append('"').toString();
    }

    /** Writes a span in the largest of s, ms, us and ns that it fills, to three decimals at most. */
    public static String span(long nanos) {
        long size = Math.abs(nanos);
        long unit = size >= 1_000_000_000 || size == 0
                ? 1_000_000_000
                : size >= 1_000_000 ? 1_000_000 : size >= 1_000 ? 1_000 : 1;
        long step = unit / 1000;
        long thousandths = step == 0 ? size * 1000 : size / step + (size % step * 2 >= step ? 1 : 0);
        StringBuilder text = new StringBuilder(nanos < 0 ? "-" : "")
                .append(thousandths / 1000)
                .append('.');
        for (long rest = thousandths % 1000; rest > 0; rest = rest % 100 * 10) {
            text.append(rest / 100);
        }
        if (thousandths % 1000 == 0) {
            text.setLength(text.length() - 1);
        }
        return text.append(unit == 1 ? " ns" : unit == 1_000 ? " us" : unit == 1_000_000 ? " ms" : " s")
                .toString();
    }
}
