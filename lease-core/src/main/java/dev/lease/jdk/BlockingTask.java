package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.Registration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.RunnableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What {@code LeaseFutures.blocking} puts in an executor's queue. To a pool it is a future, as a submitted task is. */
final class BlockingTask<T extends @Nullable Object> implements LeasedTask, RunnableFuture<T> {
    private final CancellableLease child;
    private final BoundFuture<T> result;
    private final LeaseTask<? extends T> task;
    private final Consumer<? super T> discard;
    private volatile @Nullable ServiceShutdown service;

    private BlockingTask(CancellableLease child, LeaseTask<? extends T> task, Consumer<? super T> discard) {
        this.child = child;
        this.result = BoundFuture.owning(child);
        this.task = task;
        this.discard = discard;
    }

    static <T extends @Nullable Object> CompletableFuture<T> submit(
            CancellableLease child, LeaseTask<? extends T> task, Executor executor, Consumer<? super T> discard) {
        requireNonNull(task, "task");
        requireNonNull(executor, "executor");
        BlockingTask<T> queued = new BlockingTask<>(child, task, requireNonNull(discard, "discard"));
        if (queued.result.binding.start()) {
            try {
                executor.execute(queued);
            } catch (Throwable rejection) {
                queued.result.fail(rejection);
            }
        }
        return queued.result;
    }

    @Override
    public void run() {
        if (result.binding.check()) {
            T value;
            try (Registration stay = child.makeCurrent()) {
                value = call();
            } catch (InterruptedException interrupt) {
                if (result.binding.check() && result.binding.cancel(Reason.CANCELLED, interrupt)) {
                    result.completeExceptionally(interrupt);
                }
                Thread.currentThread().interrupt(); // it was meant for the executor's thread
                return;
            } catch (Throwable error) {
                result.fail(error);
                return;
            }
            if (!result.trySucceed(value)) {
                LateOutcomes.<T>discard(value, discard);
            }
        }
    }

    /** A task that shutdownNow interrupts may finish before anything else has told it why. */
    private T call() throws Exception {
        try {
            return task.call(child);
        } finally {
            ServiceShutdown shutdown = service;
            if (shutdown != null && shutdown.isStopping()) {
                executorStopped();
            }
        }
    }

    @Override
    public void executorStopped() {
        child.cancel(Reason.SHUTDOWN, null);
    }

    @Override
    public void enrol(ServiceShutdown shutdown) {
        service = shutdown;
        var unused = result.whenComplete((value, error) -> shutdown.forget(this));
    }

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
        return result.cancel(mayInterruptIfRunning);
    }

    /** A pool asks this of a task in its queue, which will not run if it has an outcome already. */
    @Override
    public boolean isCancelled() {
        return result.binding.isStopped();
    }

    @Override
    public boolean isDone() {
        return result.isDone();
    }

    @Override
    public T get() throws InterruptedException, ExecutionException {
        return result.get();
    }

    @Override
    public T get(long timeout, TimeUnit unit) throws InterruptedException, ExecutionException, TimeoutException {
        return result.get(timeout, unit);
    }
}
