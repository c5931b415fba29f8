package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Deadline;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import dev.lease.spi.Pipeline;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The future that a consumer holds for one run of some work. */
class BoundFuture<T extends @Nullable Object> extends CompletableFuture<T> {
    /*
     * The binding picks among the lease, the work and the consumer. But the consumer can complete this future without
     * asking the binding, so an outcome is delivered only if it wins the binding and then the future.
     *
     * cancel() tells the binding first, so the work has been told by the time it returns, whatever the dependents do.
     * Every other completion from outside (orTimeout, say) reaches the binding as one more dependent.
     */

    final Binding binding;

    /** Set before the future is handed out. */
    boolean hasHook;

    BoundFuture(Lease lease, @Nullable CancellableLease owned) {
        binding = owned == null
                ? Binding.observing(lease, this::completeExceptionally)
                : Binding.owning(owned, this::completeExceptionally);
        var unused = handle((value, error) -> binding.cancel(Reason.CANCELLED, error));
    }

    static <T extends @Nullable Object> BoundFuture<T> observing(Lease lease) {
        return new BoundFuture<>(lease, null);
    }

    static <T extends @Nullable Object> BoundFuture<T> owning(CancellableLease child) {
        return new BoundFuture<>(child, child);
    }

    static <T extends @Nullable Object> CompletableFuture<T> bind(
            Lease lease, CompletionStage<? extends T> stage, boolean owned, Consumer<? super T> discard) {
        BoundFuture<T> result = observing(lease);
        result.releaseBy(discard);
        result.follow(stage, owned, discard);
        result.binding.start();
        return result;
    }

    static <T extends @Nullable Object> CompletableFuture<T> defer(
            CancellableLease child,
            Function<? super Lease, ? extends CompletionStage<? extends T>> work,
            Consumer<? super T> discard) {
        requireNonNull(work, "work");
        requireNonNull(discard, "discard");
        BoundFuture<T> result = owning(child);
        result.releaseBy(discard);
        result.binding.within(() -> Pipeline.Downstream.FINAL); // the work may be a stream, with bindings of its own
        if (result.binding.start()) {
            try (Registration nested = result.binding.enclose()) {
                result.follow(requireNonNull(work.apply(child), "the work returned null"), true, discard);
            } catch (Throwable error) {
                result.fail(error);
            }
        }
        return result;
    }

    static CompletableFuture<@Nullable Void> sleep(Lease lease, Duration duration) {
        Deadline due = Deadline.after(lease.clock(), duration);
        BoundFuture<@Nullable Void> result = observing(lease);
        if (due.isExpired()) {
            result.trySucceed(null);
        } else if (result.binding.start()) {
            result.binding.onStop(lease.clock().schedule(due.nanoTime(), () -> result.trySucceed(null))::remove);
        }
        return result;
    }

    static CompletableFuture<Ending> endingOf(Lease lease) {
        CompletableFuture<Ending> done = new CompletableFuture<>();
        Registration listening = lease.onEnd(done::complete);
        var unused = done.handle((ending, error) -> listening.remove());
        return done;
    }

    /** Gives the bindings nested in this one its hook, if it has one. */
    final void releaseBy(Consumer<? super T> discard) {
        hasHook = requireNonNull(discard, "discard") != LateOutcomes.DROP;
        LateOutcomes.offer(discard, binding);
    }

    private void follow(CompletionStage<? extends T> stage, boolean owned, Consumer<? super T> discard) {
        boolean shared = Stages.isShared(stage, owned, discard);
        Stages.lendHook(stage, discard);
        Consumer<T> late = shared ? null : value -> LateOutcomes.<T>discard(value, discard, binding);
        Stages.<T>follow(stage, owned, late, binding::onStop, this::trySucceed, this::tryFail);
    }

    void fail(Throwable error) {
        if (!tryFail(error)) {
            Cancellations.reportUnlessProvoked(error);
        }
    }

    boolean trySucceed(T value) {
        return binding.finish() && complete(value);
    }

    boolean tryFail(Throwable error) {
        return binding.finish() && completeExceptionally(error);
    }

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
        binding.cancel();
        return super.cancel(mayInterruptIfRunning);
    }
}
