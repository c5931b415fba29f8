package dev.lease.tck;

import static dev.lease.tck.Chain.Link.BIND;
import static dev.lease.tck.Chain.Link.BIND_DESCENDANT;
import static dev.lease.tck.Chain.Link.CANCEL_ON;
import static dev.lease.tck.Chain.Link.FALLBACK;
import static dev.lease.tck.Chain.Link.RETRY;
import static dev.lease.tck.Trial.BUDGET;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;

/** A run that may look as if it were inside another binding, but that no cancel is going to reach. */
enum Bystander implements Scene {
    AFTERWARDS("a run is started after another, on the same thread"),
    BESIDE("a run shares its lease with another, whose cancel passes an operator but no hop"),
    IN_ON_NEXT("a consumer starts a run from an item that comes while it subscribes"),
    IN_ON_COMPLETE("a consumer starts a run from a completion that comes while it subscribes"),
    IN_ON_ERROR("a consumer starts a run from an ending that comes while it subscribes"),
    AWAITED("work blocks on another run while it is subscribed to"),
    SHARED("shared work times out after its first subscriber has left"),
    DETACHED("work starts another run under its own lease, and finishes"),
    STRANDED("a cancel that is crossing threads never arrives");

    private final String words;

    Bystander(String words) {
        this.words = words;
    }

    static List<Scene> scenesFor(Driver driver) {
        return Stream.of(values())
                .filter(scene -> scene.needs().stream().allMatch(driver::has))
                .map(Scene.class::cast)
                .toList();
    }

    private List<Capability> needs() {
        return switch (this) {
            case SHARED -> List.of(Capability.TIMEOUT);
            case DETACHED -> List.of(Capability.CHILD_LEASE);
            case STRANDED -> List.of(Capability.CHILD_LEASE, Capability.NATIVE_CANCEL);
            default -> List.of();
        };
    }

    @Override
    public Claim claim() {
        return this == DETACHED || this == STRANDED ? Claim.STOPS_WAITING : Claim.FAILS_AT_ONCE;
    }

    @Override
    public void play(Stage stage) {
        Trial trial = stage.trial;
        if (claim() == Claim.FAILS_AT_ONCE) {
            Attempt.repeat(
                    stage,
                    attempt -> attempt.expect(
                            claim(), "a terminal signal as the lease ends", failsAtOnce(trial, attempt.operators)));
        } else {
            StreamOperators<?> operators =
                    (StreamOperators<?>) stage.driver.operators().orElseThrow();
            BooleanSupplier failed = this == DETACHED ? detach(trial, operators) : strand(trial, operators);
            stage.afterwards(() -> stage.eventually(claim(), "the inner binding to fail in the end", failed));
        }
    }

    private boolean failsAtOnce(Trial trial, StreamOperators<?> operators) {
        return switch (this) {
            case BESIDE -> beside(trial, operators);
            case AWAITED -> awaited(trial, operators);
            case SHARED -> shared(trial, operators);
            default -> follower(trial, operators);
        };
    }

    private boolean follower(Trial trial, StreamOperators<?> operators) {
        CancellableLease firstLease = trial.caller.withCancel("first");
        CancellableLease secondLease = trial.caller.withCancel("second");
        Run first = bound(trial, operators, firstLease);
        Run second = bound(trial, operators, secondLease);
        first.probe.onBegin(work -> {
            if (this == IN_ON_NEXT) {
                work.emitter.emit("first");
            } else if (this == IN_ON_COMPLETE) {
                work.succeed(null);
            } else if (this == IN_ON_ERROR) {
                firstLease.cancel();
            }
        });
        if (this == AFTERWARDS) {
            first.begin();
            second.start();
        } else {
            first.receiver.afterValue = second::start;
            first.receiver.afterTerminal = this == IN_ON_NEXT ? () -> {} : second::start;
            first.start();
        }
        second.awaitWork();
        firstLease.cancel();
        secondLease.cancel();
        return second.receiver.isDone();
    }

    private static <S> boolean beside(Trial trial, StreamOperators<S> operators) {
        CancellableLease lease = trial.caller.withCancel("both");
        Probe probe = trial.probe();
        S other = operators.bind(lease, own -> operators.retry(operators.work(own, probe), () -> false));
        trial.run(trial.driver, operators.launch(other), probe).begin();
        Run run = CompletableFuture.supplyAsync(
                        () -> bound(trial, operators, lease).start(), Chain::asTheApplication)
                .join();
        run.awaitWork();
        lease.cancel();
        return run.receiver.isDone();
    }

    private static boolean awaited(Trial trial, StreamOperators<?> operators) {
        CancellableLease lease = trial.caller.withCancel("both");
        Run outer = bound(trial, operators, lease);
        Run inner = bound(trial, operators, lease);
        CompletableFuture<Thread> waiter = new CompletableFuture<>();
        CompletableFuture<Boolean> over = new CompletableFuture<>();
        outer.probe.onBegin(work -> {
            inner.start();
            waiter.complete(Thread.currentThread());
            over.join();
        });
        try {
            trial.inBackground(outer::start);
            trial.given(
                    "the work to block", () -> waiter.isDone() && waiter.join().getState() == Thread.State.WAITING);
            lease.cancel();
            return inner.receiver.isDone();
        } finally {
            over.complete(true);
        }
    }

    private static <S> boolean shared(Trial trial, StreamOperators<S> operators) {
        Probe probe = trial.probe();
        probe.useTimeout(BUDGET);
        S shared = operators.share(operators.bind(trial.caller, own -> operators.work(own, probe), probe));
        CancellableLease leaver = trial.unrelated();
        trial.run(trial.driver, operators.launch(operators.bind(leaver, own -> shared)), probe)
                .begin();
        Run stayer = trial.run(trial.driver, operators.launch(shared), probe).start();
        leaver.cancel();
        trial.advance(BUDGET);
        return stayer.receiver.isDone();
    }

    private static BooleanSupplier detach(Trial trial, StreamOperators<?> operators) {
        Run outer = bound(trial, operators, trial.caller);
        CompletableFuture<Run> inner = new CompletableFuture<>();
        outer.probe.onBegin(
                work -> inner.complete(bound(trial, operators, work.lease).start()));
        outer.begin().work().succeed(null);
        return inner.join().receiver::isDone;
    }

    private static BooleanSupplier strand(Trial trial, StreamOperators<?> operators) {
        Chain chain = new Chain(trial, operators, List.of(BIND, CANCEL_ON, FALLBACK, RETRY, BIND_DESCENDANT));
        chain.run.cancel();
        return chain::hasFailedInside;
    }

    /** There is an operator outside the binding, so the adapter cannot simply see that the consumer is the last. */
    private static <S> Run bound(Trial trial, StreamOperators<S> operators, Lease lease) {
        Probe probe = trial.probe();
        S source = operators.retry(operators.bind(lease, own -> operators.work(own, probe)), () -> false);
        return trial.run(trial.driver, operators.launch(source), probe);
    }

    @Override
    public String toString() {
        return words;
    }
}
