package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.spi.BlockingRun;
import dev.lease.spi.Cancellations;
import java.lang.ref.Reference;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RunnableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What {@code LeaseFutures.blocking} puts in an executor's queue. To a pool it is a future, as a submitted task is. */
final class BlockingTask<T extends @Nullable Object> implements LeasedTask, RunnableFuture<T>, BlockingRun.Receiver<T> {
    private final CancellableLease child;
    private final BoundFuture<T> result;
    private final LeaseTask<? extends T> task;
    private final Executor executor;
    private final Consumer<? super T> discard;
    private final BlockingRun<T> run;
    private volatile @Nullable ServiceShutdown service;

    /** The interrupt that the task gave up on, which its lease did not send. Touched only by the task's thread. */
    private @Nullable InterruptedException interruption;

    private boolean cancelledByInterrupt;

    private BlockingTask(
            CancellableLease child, LeaseTask<? extends T> task, Executor executor, Consumer<? super T> discard) {
        this.child = child;
        this.task = requireNonNull(task, "task");
        this.executor = requireNonNull(executor, "executor");
        this.discard = discard;
        this.result = BoundFuture.owning(child);
        this.run = new BlockingRun<T>(result.binding, this::call, this);
    }

    static <T extends @Nullable Object> CompletableFuture<T> submit(
            CancellableLease child, LeaseTask<? extends T> task, Executor executor, Consumer<? super T> discard) {
        BlockingTask<T> queued = new BlockingTask<>(child, task, executor, discard);
        queued.result.releaseBy(discard);
        if (queued.result.binding.start()) {
            queued.enqueue();
        }
        return queued.result;
    }

    private void enqueue() {
        run.submit(same -> {
            executor.execute(this);
            return null;
        });
        if (executor instanceof ExecutorService pool) {
            run.whileQueued(() -> {
                if (pool.isTerminated()) {
                    executorStopped();
                }
            });
        }
    }

    @Override
    public void run() {
        run.run();
        InterruptedException interrupt = interruption;
        if (interrupt != null) {
            interruption = null;
            if (cancelledByInterrupt) {
                result.completeExceptionally(interrupt);
            }
            Thread.currentThread().interrupt(); // it was meant for the executor's thread
        }
    }

    /** A task that shutdownNow interrupts may finish before anything else has told it why. */
    private T call(Lease lease) throws Exception {
        try {
            return task.call(lease);
        } catch (InterruptedException interrupt) {
            interruption = interrupt;
            if (executor instanceof ExecutorService pool && pool.isShutdown()) {
                child.cancel(Reason.SHUTDOWN, interrupt);
            } else {
                cancelledByInterrupt = result.binding.check() && result.binding.cancel(Reason.CANCELLED, interrupt);
            }
            throw interrupt;
        } finally {
            ServiceShutdown shutdown = service;
            if (shutdown != null && shutdown.isStopping()) {
                executorStopped();
            }
        }
    }

    @Override
    public void succeeded(T value) {
        if (!result.complete(value)) {
            discarded(value);
        }
    }

    @Override
    public void failed(Throwable error) {
        if (!result.completeExceptionally(error)) {
            Cancellations.reportUnlessProvoked(error);
        }
    }

    @Override
    public void discarded(T value) {
        LateOutcomes.<T>discard(value, discard, result.binding);
    }

    @Override
    public void executorStopped() {
        child.cancel(Reason.SHUTDOWN, null);
    }

    @Override
    public void enrol(ServiceShutdown shutdown, Reference<?> entry) {
        service = shutdown;
        var unused = result.whenComplete((value, error) -> shutdown.forget(entry));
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
