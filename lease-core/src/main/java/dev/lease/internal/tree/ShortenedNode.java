package dev.lease.internal.tree;

import org.jspecify.annotations.Nullable;

/** A node that asked for more time than its parent had left. It acts as a plain node, and keeps both for messages. */
final class ShortenedNode extends Node {
    final long asked;
    final long got;

    ShortenedNode(Environment environment, Node parent, @Nullable String name, long now, long asked) {
        super(environment, parent, name);
        this.asked = asked;
        this.got = Math.max(0, parent.deadline - now);
    }
}
