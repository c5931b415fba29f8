package dev.lease.tck;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;

/** One run of a row of bindings and {@link StreamOperators}, in which a cancel crosses threads only when it is told to. */
final class Chain {
    enum Link {
        BIND("a binding"),
        BIND_ANCESTOR("a binding to an ancestor"),
        BIND_DESCENDANT("a binding to a descendant"),
        BIND_UNRELATED("a binding to an unrelated lease"),
        BIND_TIMED("a binding to an unrelated lease, with a timeout and a hook of its own"),
        RETRY("a retry that gives up"),
        FALLBACK("a fallback"),
        SUBSCRIBE_ON("subscribeOn"),
        CANCEL_ON("cancelOn");

        private final String words;

        Link(String words) {
            this.words = words;
        }

        @Override
        public String toString() {
            return words;
        }
    }

    static final Duration TIMEOUT = Trial.BUDGET.dividedBy(2);

    final CancellableLease ancestor;
    final CancellableLease unrelated;

    /** Its work is the innermost, and its hook belongs to the outermost binding. */
    final Run run;

    private final Trial trial;
    private final List<Link> links;
    private final Lease lease;
    private final Probe probe;
    private final AtomicInteger subscribing = new AtomicInteger();
    private final AtomicInteger failuresInside = new AtomicInteger();
    private final Queue<Runnable> cancels = new ConcurrentLinkedQueue<>();

    /** The first link is the nearest to the consumer. This returns when every subscription has. */
    <S> Chain(Trial trial, StreamOperators<S> operators, List<Link> links) {
        this.trial = trial;
        this.links = links;
        this.ancestor = trial.timed();
        this.lease = ancestor.withCancel("outer");
        this.unrelated = trial.unrelated();
        this.probe = trial.probe();
        this.run = CompletableFuture.supplyAsync(() -> start(operators), Chain::asTheApplication)
                .join();
        run.awaitWork();
        trial.given("every subscription to return", () -> subscribing.get() == 0);
    }

    /** Whether a retry inside the outermost binding has been given a failure. */
    boolean hasFailedInside() {
        return failuresInside.get() > 0;
    }

    void deliverCancels() {
        trial.timeline.add("any cancel that was crossing threads arrives");
        for (Runnable cancel = cancels.poll(); cancel != null; cancel = cancels.poll()) {
            cancel.run();
        }
    }

    private <S> Run start(StreamOperators<S> operators) {
        return trial.run(trial.driver, operators.launch(source(operators, 0, lease)), probe)
                .start();
    }

    /** An adapter may take a daemon for a scheduler's thread, and so see a hop that the chain does not have. */
    static void asTheApplication(Runnable task) {
        Thread thread = new Thread(task, "lease-tck-application");
        thread.setDaemon(false);
        thread.start();
    }

    private <S> S source(StreamOperators<S> operators, int at, Lease seen) {
        if (at == links.size()) {
            return operators.work(seen, probe);
        }
        int next = at + 1;
        int outermost = links.indexOf(Link.BIND);
        return switch (links.get(at)) {
            case BIND ->
                at == outermost
                        ? operators.bind(lease, own -> source(operators, next, own), probe)
                        : operators.bind(lease, own -> source(operators, next, own));
            case BIND_ANCESTOR -> operators.bind(ancestor, own -> source(operators, next, own));
            case BIND_DESCENDANT -> operators.bind(seen.withCancel("inner"), own -> source(operators, next, own));
            case BIND_UNRELATED -> operators.bind(unrelated, own -> source(operators, next, own));
            case BIND_TIMED -> operators.bind(unrelated, own -> source(operators, next, own), timed());
            case RETRY -> operators.retry(source(operators, next, seen), () -> giveUp(at > outermost));
            case FALLBACK -> operators.fallback(source(operators, next, seen), Pipeline.FALLBACK);
            case SUBSCRIBE_ON -> operators.subscribeOn(source(operators, next, seen), this::subscribe);
            case CANCEL_ON -> operators.cancelOn(source(operators, next, seen), cancels::add);
        };
    }

    private Probe timed() {
        Probe terms = trial.probe();
        terms.useTimeout(TIMEOUT);
        return terms;
    }

    private boolean giveUp(boolean inside) {
        if (inside) {
            trial.timeline.add("a retry inside the outermost binding is given a failure");
            failuresInside.incrementAndGet();
        }
        return false;
    }

    private void subscribe(Runnable task) {
        subscribing.incrementAndGet();
        Daemons.start("subscriber", () -> {
            try {
                task.run();
            } finally {
                subscribing.decrementAndGet();
            }
        });
    }
}
