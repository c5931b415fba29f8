package dev.lease.tck;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;

/** The bindings and the operator of one {@link Composition}, and the controls that the operator is given. */
final class Pipeline {
    static final String FALLBACK = "fallback";

    /**
     * A retry may run for a while before a cancel from another thread reaches it, so no count of attempts is wrong in
     * itself. After the free ones, each takes a share of half the time allowed, and a retry that outlasts them all spins.
     */
    private static final int FREE_ATTEMPTS = 50;

    private static final int SLOW_ATTEMPTS = 200;

    enum Operator {
        RETRY("retry"),
        FALLBACK("fallback"),
        FAN_OUT("fan-out"),
        HOP("hop to another thread");

        private final String words;

        Operator(String words) {
            this.words = words;
        }

        @Override
        public String toString() {
            return words;
        }
    }

    enum Inner {
        SAME("the same lease"),
        ANCESTOR("an ancestor"),
        DESCENDANT("a descendant"),
        UNRELATED("an unrelated lease"),
        ANCESTOR_BEHIND_UNRELATED("an unrelated lease, and inside that one to an ancestor");

        private final String words;

        Inner(String words) {
            this.words = words;
        }

        @Override
        public String toString() {
            return words;
        }
    }

    final Lease outer;
    final CancellableLease unrelated;

    private final Trial trial;
    private final Operator operator;
    private final Inner inner;
    private final Lease ancestor;
    private final AtomicInteger attempts = new AtomicInteger();
    private volatile CompletableFuture<Boolean> hopsReleased = CompletableFuture.completedFuture(true);

    Pipeline(Trial trial, Operator operator, Inner inner) {
        this.trial = trial;
        this.operator = operator;
        this.inner = inner;
        this.ancestor = trial.timed();
        this.outer = ancestor.withCancel("outer");
        this.unrelated = trial.unrelated();
    }

    /** The run's work is the innermost. */
    <S> Run start(Operators<S> operators) {
        Probe probe = trial.probe();
        S whole = operators.bind(outer, own -> operated(operators, own, probe));
        return trial.run(trial.driver, operators.launch(whole), probe).start();
    }

    boolean hasStarted(Run run) {
        return run.probe.works.size() == branches() && run.probe.works.stream().allMatch(Work::isConnected);
    }

    /** How many runs of the bridge are under way at once. */
    int runs() {
        return 1 + branches() * (inner == Inner.ANCESTOR_BEHIND_UNRELATED ? 2 : 1);
    }

    /** Forces the order in which whatever hops comes last. */
    void withHopsHeld(Runnable action) {
        hopsReleased = new CompletableFuture<>();
        try {
            action.run();
        } finally {
            hopsReleased.complete(true);
        }
    }

    boolean retryGaveUp() {
        return attempts.get() > FREE_ATTEMPTS + SLOW_ATTEMPTS;
    }

    private int branches() {
        return operator == Operator.FAN_OUT ? 2 : 1;
    }

    private <S> S operated(Operators<S> operators, Lease own, Probe probe) {
        S source = innerBinding(operators, own, probe);
        return switch (operator) {
            case RETRY -> operators.retry(source, this::mayRetry);
            case FALLBACK -> operators.fallback(source, FALLBACK);
            case FAN_OUT -> operators.fanOut(source, innerBinding(operators, own, probe));
            case HOP -> operators.hop(source, this::hop);
        };
    }

    private <S> S innerBinding(Operators<S> operators, Lease own, Probe probe) {
        Lease lease = switch (inner) {
            case SAME -> outer;
            case ANCESTOR, ANCESTOR_BEHIND_UNRELATED -> ancestor;
            case DESCENDANT -> own.withCancel("inner");
            case UNRELATED -> unrelated;
        };
        S bound = operators.bind(lease, seen -> operators.work(seen, probe));
        return inner == Inner.ANCESTOR_BEHIND_UNRELATED ? operators.bind(unrelated, seen -> bound) : bound;
    }

    private boolean mayRetry() {
        if (attempts.incrementAndGet() > FREE_ATTEMPTS && !retryGaveUp()) {
            Patience.until(trial.limits.verdict().dividedBy(2 * SLOW_ATTEMPTS), () -> false);
        }
        return !retryGaveUp();
    }

    private void hop(Runnable task) {
        var unused = hopsReleased.thenRun(() -> Daemons.execute(task));
    }
}
