package dev.lease.jdk;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The future that a consumer holds for one run of some work. */
final class BoundFuture<T extends @Nullable Object> extends CompletableFuture<T> {
    /*
     * The binding picks among the lease, the work and the consumer. But the consumer can complete this future without
     * asking the binding, so an outcome is delivered only if it wins the binding and then the future.
     *
     * cancel() tells the binding first, so the work has been told by the time it returns, whatever the dependents do.
     * Every other completion from outside (orTimeout, say) reaches the binding as one more dependent.
     */

    final Binding binding;

    private BoundFuture(Lease lease, @Nullable CancellableLease owned) {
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

    /** Runs a task that has waited in a queue. Dependents run after it, with the thread's own lease current. */
    void run(LeaseTask<? extends T> task, Consumer<? super T> discard) {
        if (binding.check()) {
            T value;
            try (Registration stay = binding.lease().makeCurrent()) {
                value = task.call(binding.lease());
            } catch (InterruptedException interrupt) {
                if (binding.check() && binding.cancel(Reason.CANCELLED, interrupt)) {
                    completeExceptionally(interrupt);
                }
                Thread.currentThread().interrupt(); // it was meant for the executor's thread
                return;
            } catch (Throwable error) {
                fail(error);
                return;
            }
            if (!trySucceed(value)) {
                LateOutcomes.<T>discard(value, discard);
            }
        }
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
