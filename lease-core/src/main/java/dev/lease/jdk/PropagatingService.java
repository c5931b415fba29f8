package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import java.util.List;
import java.util.Set;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.RunnableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** The service of {@link LeaseExecutors#propagating(ExecutorService)}. */
final class PropagatingService extends AbstractExecutorService {
    /*
     * A task's binding picks among the lease, the outcome and cancel(), and only then is its future completed.
     *
     * A task is `unfinished`, and listens to its lease, from execute() until it is done. A completion service (as in
     * invokeAny) hides the task from execute() inside a future of its own, which may be rejected or skipped without the
     * task being told. So a hidden task joins only when it runs, and get() asks the lease before it waits.
     */

    private final ExecutorService service;
    private final Set<Task<?>> unfinished = ConcurrentHashMap.newKeySet();
    private volatile boolean stopping;

    PropagatingService(ExecutorService service) {
        this.service = service;
    }

    @Override
    public void execute(Runnable command) {
        if (!(command instanceof Task<?> task)) {
            LeaseExecutors.execute(Lease.current(), command, service);
        } else if (task.join()) {
            try {
                service.execute(task);
            } catch (Throwable rejection) {
                task.cancel(false);
                throw rejection;
            }
        }
    }

    @Override
    protected <T extends @Nullable Object> RunnableFuture<T> newTaskFor(Callable<T> callable) {
        return new Task<>(requireNonNull(callable, "task"), Lease.current().withCancel());
    }

    @Override
    protected <T extends @Nullable Object> RunnableFuture<T> newTaskFor(Runnable runnable, T value) {
        return newTaskFor(Executors.callable(runnable, value));
    }

    @Override
    public void shutdown() {
        service.shutdown();
    }

    @Override
    public List<Runnable> shutdownNow() {
        stopping = true;
        List<Runnable> neverStarted = service.shutdownNow();
        unfinished.forEach(Task::endIfStopping);
        return neverStarted;
    }

    @Override
    public boolean isShutdown() {
        return service.isShutdown();
    }

    @Override
    public boolean isTerminated() {
        return service.isTerminated();
    }

    @Override
    public boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
        return service.awaitTermination(timeout, unit);
    }

    private final class Task<T extends @Nullable Object> extends FutureTask<T> {
        private final CancellableLease child;
        private final Binding binding;

        /** Guarded by the monitor, so that an interrupt cannot arrive after {@link #run} has returned. */
        private @Nullable Thread runner;

        Task(Callable<T> callable, CancellableLease child) {
            super(callable);
            this.child = child;
            binding = Binding.owning(child, super::setException);
        }

        /** Returns whether the task may still run. */
        boolean join() {
            if (unfinished.add(this) && !binding.start()) {
                unfinished.remove(this);
            }
            return binding.check();
        }

        /** A task that shutdownNow interrupts may finish before shutdownNow has come round to it. */
        void endIfStopping() {
            if (stopping) {
                child.cancel(Reason.SHUTDOWN, null);
            }
        }

        @Override
        public void run() {
            if (join()) {
                setRunner(Thread.currentThread());
                try {
                    child.run(super::run);
                } finally {
                    setRunner(null);
                }
            }
        }

        private synchronized void setRunner(@Nullable Thread thread) {
            runner = thread;
        }

        private synchronized void interruptRunner() {
            if (runner != null) {
                runner.interrupt();
            }
        }

        @Override
        protected void set(T value) {
            endIfStopping();
            if (binding.finish()) {
                super.set(value);
            }
        }

        @Override
        protected void setException(Throwable error) {
            endIfStopping();
            if (binding.finish()) {
                super.setException(error);
            } else {
                Cancellations.reportUnlessProvoked(error);
            }
        }

        @Override
        public boolean cancel(boolean mayInterruptIfRunning) {
            binding.cancel();
            boolean cancelled = super.cancel(mayInterruptIfRunning);
            if (mayInterruptIfRunning && binding.isStopped() && !isCancelled()) {
                interruptRunner(); // the lease has failed the future, but the task may still be running
            }
            return cancelled;
        }

        @Override
        public T get() throws InterruptedException, ExecutionException {
            binding.check();
            return super.get();
        }

        @Override
        public T get(long timeout, TimeUnit unit) throws InterruptedException, ExecutionException, TimeoutException {
            binding.check();
            return super.get(timeout, unit);
        }

        @Override
        protected void done() {
            unfinished.remove(this);
        }
    }
}
