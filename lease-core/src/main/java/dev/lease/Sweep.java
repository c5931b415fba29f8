package dev.lease;

import static java.util.Objects.requireNonNull;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;

/** Tells one ending to everyone who is listening for it, on the calling thread. */
final class Sweep implements Consumer<Entry> {
    /*
     * First everything is marked and taken: anchors through the relays, then each watch whose node has this very
     * ending, breadth first. A watch whose node has another ending is left to that ending's sweep. Then waiters are
     * woken, and only then do users' listeners run, so they find the whole subtree ended and nothing registered.
     *
     * Only the winning call sweeps its ending, but several timers and the owner may all notice one deadline. The first
     * to take the ending sweeps it, so that its listeners run in order on one thread.
     */

    private record Batch(int depth, int from, int to) {}

    private final Ending ending;
    private final long now;
    private final ArrayDeque<Watch> watches = new ArrayDeque<>();
    private final List<Listener> listeners = new ArrayList<>();
    private final List<GraceNode> graces = new ArrayList<>();
    private final List<GraceWatch> graceWatches = new ArrayList<>();
    private final List<Trace> traces = new ArrayList<>();

    /** The listeners' depths, as runs of one depth each. They are out of order only below links and anchors. */
    private final List<Batch> batches = new ArrayList<>();

    private Sweep(Ending ending, Node source) {
        this.ending = ending;
        this.now = ending.timing == Ending.Timing.UNKNOWN ? source.now() : ending.instant;
    }

    static void run(Ending first) {
        // A grace that is over by the time it is armed is swept from here, in a loop: there may be a chain of them.
        ArrayDeque<Ending> due = new ArrayDeque<>(1);
        for (Ending ending = first; ending != null; ending = due.poll()) {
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
        int depth = source.depth;
        int from = 0;
        for (Watch watch = watches.poll(); watch != null; watch = watches.poll()) {
            if (watch.node.depth != depth) {
                from = endBatch(depth, from);
                depth = watch.node.depth;
            }
            if (watch.node.trace != null) {
                traces.add(watch.node.trace);
            }
            watch.claim(this);
        }
        endBatch(depth, from);
    }

    private void enqueue(Node node) {
        Watch watch = node.watch;
        if (watch != null) {
            watches.add(watch);
        }
    }

    private int endBatch(int depth, int from) {
        if (listeners.size() > from) {
            batches.add(new Batch(depth, from, listeners.size()));
        }
        return listeners.size();
    }

    /** Receives an entry of a claimed watch. */
    @Override
    public void accept(Entry entry) {
        Watch child = entry.child();
        if (child == null) {
            listeners.add((Listener) entry);
        } else if (child instanceof GraceWatch watch) {
            graceWatches.add(watch);
        } else if (child.node.settle(now) == ending) {
            watches.add(child);
        }
    }

    private void beginGraces(ArrayDeque<Ending> due) {
        for (GraceWatch watch : graceWatches) {
            LeaseErrors.runReporting(watch::beginGrace);
            addIfOver(watch.node, due);
        }
        for (GraceNode grace : graces) {
            if (grace.resolve() == null) {
                Relay.timeGrace(grace);
            }
            addIfOver(grace, due);
        }
    }

    private static void addIfOver(Node grace, ArrayDeque<Ending> due) {
        Ending over = grace.resolve();
        if (over != null && over.timing == Ending.Timing.GRACE) {
            due.add(over);
        }
    }

    private void deliver() {
        for (Listener listener : listeners) {
            if (listener.urgent) {
                listener.fire(ending);
            }
        }
        traces.forEach(trace -> trace.ended(ending));
        batches.sort(Comparator.comparingInt(Batch::depth));
        for (Batch batch : batches) {
            for (int i = batch.from; i < batch.to; i++) {
                listeners.get(i).fire(ending);
            }
        }
    }
}
