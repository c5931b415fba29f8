package dev.lease.internal.tree;

import static java.util.Objects.requireNonNull;

import dev.lease.LeaseErrors;
import dev.lease.internal.tree.Tracer.Trace;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Marks everything that one ending ends, and takes the listeners off it. It runs no listener and no user's action. */
final class Harvest implements Consumer<Entry> {
    /*
     * Anchors are marked through the relays, and then each watch whose node has this very ending is claimed. A watch
     * whose node has another ending is left to that ending's sweep.
     *
     * A watch from the queue has its children claimed as they are met, while they are in the cache, and theirs go back
     * to the queue. So nothing recurses, and a wide parent's children are visited once.
     *
     * Any allocation may fail, and collect() is then called again. So a thing is put in its new place before it leaves
     * its old one, and it does no harm to find it twice.
     */

    final List<Listener> wakers = new ArrayList<>();
    final List<Trace> traces = new ArrayList<>();

    /** The ends of graces that were over by the time they began, and that no timer will announce. */
    final List<End> sequels = new ArrayList<>();

    /** Users' listeners and staged ones, ancestors' first. Set last. */
    List<Listener> listeners = List.of();

    /** How many of those are staged. */
    int staged;

    private final End ending;
    private final Node source;
    private final List<Watch> watches = new ArrayList<>();
    private final List<GraceNode> graces = new ArrayList<>();
    private final List<GraceWatch> graceWatches = new ArrayList<>();
    private final TreeMap<Integer, List<Listener>> levels = new TreeMap<>();
    private @Nullable List<Node> marked;
    private long now;

    /** The level that was last added to, and its depth. */
    private List<Listener> level = List.of();

    private int levelDepth = -1;

    /** The depth of the watch whose entries are arriving, and whether it is the child of one from the queue. */
    private int depth;

    private boolean nested;

    Harvest(End ending, Node source) {
        this.ending = ending;
        this.source = source;
    }

    void collect() {
        now = ending.timing == End.Timing.UNKNOWN ? source.now() : ending.instant;
        nested = false;
        if (source.relay == null) {
            enqueue(source);
        } else {
            markAnchors();
        }
        for (int i = 0; i < watches.size(); i++) {
            claim(watches.get(i));
        }
        beginGraces();
        listeners = inOrder();
    }

    private void markAnchors() {
        if (marked == null) {
            marked = Relay.mark(source, now);
        }
        for (Node node : marked) {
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
        Forewarning.ofGraces(graces, ending);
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
        if (listener.kind == Listener.WAKER) {
            wakers.add(listener);
            return;
        }
        if (levelDepth != depth) {
            List<Listener> found = levels.get(depth);
            if (found == null) {
                found = new ArrayList<>();
                levels.put(depth, found);
            }
            level = found;
            levelDepth = depth;
        }
        level.add(listener);
        Staged stages = listener.staged();
        if (stages != null) {
            staged++;
            stages.mark();
        }
    }

    private void beginGraces() {
        for (GraceWatch watch : graceWatches) {
            try {
                watch.beginGrace();
            } catch (VirtualMachineError exhausted) {
                throw exhausted;
            } catch (RuntimeException | Error clockFailure) {
                LeaseErrors.report(clockFailure);
            }
            addIfOver(watch.node);
        }
        for (GraceNode grace : graces) {
            if (grace.resolve() == null) {
                Relay.timeGrace(grace);
            }
            addIfOver(grace);
        }
    }

    private void addIfOver(Node grace) {
        End over = grace.resolve();
        if (over != null && over.timing == End.Timing.GRACE) {
            sequels.add(over);
        }
    }

    private List<Listener> inOrder() {
        if (levels.size() <= 1) {
            return level;
        }
        List<Listener> all = new ArrayList<>();
        for (List<Listener> ofOneDepth : levels.values()) {
            all.addAll(ofOneDepth);
        }
        return all;
    }
}
