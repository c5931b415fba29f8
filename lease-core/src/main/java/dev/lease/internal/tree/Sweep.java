package dev.lease.internal.tree;

import static java.util.Objects.requireNonNull;

import dev.lease.internal.errors.Reporting;
import dev.lease.internal.tree.Tracer.Trace;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Tells one ending to everyone who is listening for it, on the calling thread. */
final class Sweep implements Consumer<Entry> {
    /*
     * First everything is marked and taken: anchors through the relays, then each watch whose node has this very
     * ending. A watch whose node has another ending is left to that ending's sweep. Then waiters are
     * woken, and only then do users' listeners run, so they find the whole subtree ended and nothing registered.
     *
     * A watch from the queue has its children claimed as they are met, while they are in the cache, and theirs go back
     * to the queue. So nothing recurses, and a wide parent's children are visited once.
     *
     * Only the winning call sweeps its ending, but several timers and the owner may all notice one deadline. The first
     * to take the ending sweeps it, so that its listeners run in order on one thread.
     */

    private final End ending;
    private final long now;
    private final ArrayDeque<Watch> watches = new ArrayDeque<>();
    private final List<Listener> urgent = new ArrayList<>();
    private final List<GraceNode> graces = new ArrayList<>();
    private final List<GraceWatch> graceWatches = new ArrayList<>();
    private final List<Trace> traces = new ArrayList<>();

    /** Users' listeners, by the depth of their lease. */
    private final TreeMap<Integer, List<Listener>> levels = new TreeMap<>();

    /** The level that was last added to, and its depth. */
    private List<Listener> level = List.of();

    private int levelDepth = -1;

    /** The depth of the watch whose entries are arriving, and whether it is the child of one from the queue. */
    private int depth;

    private boolean nested;

    private Sweep(End ending, Node source) {
        this.ending = ending;
        this.now = ending.timing == End.Timing.UNKNOWN ? source.now() : ending.instant;
    }

    static void run(End first) {
        // A grace that is over by the time it is armed is swept from here, in a loop: there may be a chain of them.
        ArrayDeque<End> due = new ArrayDeque<>(1);
        for (End ending = first; ending != null; ending = due.poll()) {
            if (ending.takeForSweep()) {
                Node source = requireNonNull(ending.source);
                Sweep sweep = new Sweep(ending, source);
                sweep.collect(source);
                sweep.beginGraces(due);
                sweep.deliver();
            }
        }
    }

    private void collect(Node source) {
        if (source.relay == null) {
            enqueue(source);
        } else {
            for (Node node : Relay.mark(source, now)) {
                Relay relay = node.relay;
                if (node.ending == ending) {
                    enqueue(node);
                    if (relay != null) {
                        relay.dissolve();
                    }
                } else if (node instanceof GraceNode grace && requireNonNull(grace.parent).ending == ending) {
                    graces.add(grace);
                }
            }
        }
        for (Watch watch = watches.poll(); watch != null; watch = watches.poll()) {
            claim(watch);
        }
    }

    private void claim(Watch watch) {
        if (watch.node.trace != null) {
            traces.add(watch.node.trace);
        }
        int outer = depth;
        depth = watch.node.depth;
        watch.claim(this);
        depth = outer;
    }

    private void enqueue(Node node) {
        Watch watch = node.watch;
        if (watch != null) {
            watches.add(watch);
        }
    }

    /** Receives an entry of a claimed watch. */
    @Override
    public void accept(Entry entry) {
        Watch child = entry.child();
        if (child == null) {
            take((Listener) entry);
        } else if (child instanceof GraceWatch watch) {
            graceWatches.add(watch);
        } else if (child.node.settle(now) == ending) {
            if (nested) {
                watches.add(child);
            } else {
                nested = true;
                claim(child);
                nested = false;
            }
        }
    }

    private void take(Listener listener) {
        if (listener.urgent) {
            urgent.add(listener);
            return;
        }
        if (levelDepth != depth) {
            levelDepth = depth;
            level = levels.computeIfAbsent(depth, first -> new ArrayList<>());
        }
        level.add(listener);
    }

    private void beginGraces(ArrayDeque<End> due) {
        for (GraceWatch watch : graceWatches) {
            Reporting.run(watch::beginGrace);
            addIfOver(watch.node, due);
        }
        for (GraceNode grace : graces) {
            if (grace.resolve() == null) {
                Relay.timeGrace(grace);
            }
            addIfOver(grace, due);
        }
    }

    private static void addIfOver(Node grace, ArrayDeque<End> due) {
        End over = grace.resolve();
        if (over != null && over.timing == End.Timing.GRACE) {
            due.add(over);
        }
    }

    private void deliver() {
        urgent.forEach(listener -> listener.fire(ending));
        traces.forEach(trace -> trace.ended(ending.visible()));
        for (List<Listener> listeners : levels.values()) {
            for (Listener listener : listeners) {
                listener.fire(ending);
            }
        }
    }
}
