package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.spi.Binding;
import dev.lease.spi.BlockingRun;
import io.vertx.core.Future;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One run of work that has a single result: a {@link Binding} whose consumer is a future. */
final class FutureRun<T extends @Nullable Object> implements BlockingRun.Receiver<T> {
    private final Origin origin = Origin.current();
    private final CompletableFuture<T> outcome = new CompletableFuture<>();
    private final Future<T> future = origin.futureOf(outcome);
    private final Binding binding;
    private final Consumer<? super T> discard;

    private FutureRun(Function<Consumer<Throwable>, Binding> bind, Consumer<? super T> discard) {
        this.binding = bind.apply(outcome::completeExceptionally);
        this.discard = requireNonNull(discard, "discard");
    }

    static <T extends @Nullable Object> FutureRun<T> observing(Lease lease, Consumer<? super T> discard) {
        return new FutureRun<T>(fail -> Binding.observing(lease, fail), discard);
    }

    static <T extends @Nullable Object> FutureRun<T> owning(CancellableLease child, Consumer<? super T> discard) {
        return new FutureRun<T>(fail -> Binding.owning(child, fail), discard);
    }

    /** Calls a user's function, so that throwing or returning null is a failure like any other. */
    static <A, T extends @Nullable Object> Future<? extends T> attempt(
            Function<? super A, ? extends Future<? extends T>> work, A argument) {
        try {
            return requireNonNull(work.apply(argument), "the work returned null instead of a future");
        } catch (Throwable error) {
            return Future.<T>failedFuture(error);
        }
    }

    /** Like {@link #attempt}, for a binding's work. The bindings that the work makes at once are nested in that one. */
    static <T extends @Nullable Object> Future<? extends T> attemptWithin(
            Binding binding, Function<? super Lease, ? extends Future<? extends T>> work) {
        try (Registration nesting = binding.enclose()) {
            return FutureRun.<Lease, T>attempt(work, binding.lease());
        }
    }

    Binding binding() {
        return binding;
    }

    Future<T> future() {
        return future;
    }

    void onStop(Runnable abort) {
        binding.onStop(() -> origin.run(abort));
    }

    void watchUntilSettled(Registration watch) {
        var unused = outcome.whenComplete((value, error) -> watch.remove());
    }

    /** Follows work that is already under way. */
    Future<T> follow(Future<? extends T> work) {
        binding.start();
        work.onComplete(this::succeed, this::fail);
        return future;
    }

    /** Starts the work and follows it, unless the lease has ended. */
    Future<T> start(Function<? super Lease, ? extends Future<? extends T>> work) {
        if (binding.start()) {
            FutureRun.<T>attemptWithin(binding, work).onComplete(this::succeed, this::fail);
        }
        return future;
    }

    void succeed(T value) {
        if (binding.finish()) {
            succeeded(value);
        } else {
            discarded(value);
        }
    }

    void fail(Throwable error) {
        if (binding.finish()) {
            failed(error);
        } else {
            failedLate(error);
        }
    }

    @Override
    public void succeeded(T value) {
        outcome.complete(value);
    }

    @Override
    public void failed(Throwable error) {
        outcome.completeExceptionally(error);
    }

    @Override
    public void discarded(T value) {
        origin.<T>discard(value, discard);
    }

    @Override
    public void failedLate(Throwable error) {
        origin.reportUnlessProvoked(error);
    }
}
