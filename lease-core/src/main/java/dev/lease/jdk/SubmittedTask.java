package dev.lease.jdk;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import dev.lease.spi.InterruptFence;
import java.lang.ref.Reference;
import java.util.concurrent.Callable;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.ForkJoinTask;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A task that was submitted to a propagating service, and its future. */
final class SubmittedTask<T extends @Nullable Object> extends FutureTask<T> implements LeasedTask {
    /*
     * The binding picks among the lease, the outcome and cancel(), and only then is the future completed.
     *
     * FutureTask does not interrupt once it is done, and the lease can fail it while the task runs on. So cancel(true)
     * ends `interruption` instead, on which run() keeps a fence. run() sets that field and then reads the future's
     * state, and cancel() does the reverse, so a task is either not started or interrupted.
     */

    /** What the user handed over, if a priority queue can order this by it. */
    final @Nullable Comparable<?> subject;

    private final CancellableLease child;
    private final Binding binding;
    private volatile @Nullable CancellableLease interruption;
    private volatile @Nullable ServiceShutdown service;
    private volatile @Nullable Reference<?> rosterEntry;
    private volatile @Nullable Future<?> announcement;

    SubmittedTask(Callable<T> call, Object subject, CancellableLease child) {
        super(call);
        this.subject = subject instanceof Comparable<?> ordered ? ordered : null;
        this.child = child;
        binding = Binding.owning(child, this::leaseWon);
    }

    /** Starts to listen to the lease, and returns whether the task should be queued. */
    boolean start() {
        return !isDone() && binding.start();
    }

    /** Gives the future whose end makes a completion service hand this one out. */
    void announceBy(Future<?> future) {
        announcement = future;
    }

    boolean wasSkipped() {
        return interruption == null && isDone();
    }

    @Override
    public void enrol(ServiceShutdown shutdown, Reference<?> entry) {
        if (service == null) { // of stacked services, the others forget this task when it is collected
            rosterEntry = entry;
            service = shutdown;
        }
        if (isDone()) {
            shutdown.forget(entry);
        }
    }

    @Override
    public void executorStopped() {
        child.cancel(Reason.SHUTDOWN, null);
    }

    @Override
    public void run() {
        if (binding.check()) {
            try (CancellableLease signal = Lease.background().withCancel();
                    InterruptFence fence = InterruptFence.open(signal)) {
                interruption = signal;
                child.run(super::run);
            }
        }
    }

    private void leaseWon(LeaseEndedException ended) {
        super.setException(ended);
        Future<?> handOut = announcement;
        if (handOut != null) {
            handOut.cancel(false);
        }
    }

    @Override
    protected void set(T value) {
        if (finish()) {
            super.set(value);
        }
    }

    @Override
    protected void setException(Throwable error) {
        if (finish()) {
            super.setException(error);
        } else {
            Cancellations.reportUnlessProvoked(error);
        }
    }

    private boolean finish() {
        ServiceShutdown shutdown = service;
        if (shutdown != null && shutdown.isStopping()) {
            executorStopped();
        }
        return binding.finish();
    }

    @Override
    public boolean cancel(boolean mayInterruptIfRunning) {
        binding.cancel();
        boolean wasCancelled = isCancelled();
        boolean cancelled = super.cancel(false);
        CancellableLease signal = interruption;
        if (mayInterruptIfRunning && signal != null && !wasCancelled && binding.isStopped()) {
            signal.cancel();
        }
        return cancelled;
    }

    @Override
    public T get() throws InterruptedException, ExecutionException {
        binding.check();
        if (ForkJoinTask.inForkJoinPool()) {
            ForkJoinPool.managedBlock(new Wait()); // the task may need the very thread that is waiting
        }
        return super.get();
    }

    @Override
    public T get(long timeout, TimeUnit unit) throws InterruptedException, ExecutionException, TimeoutException {
        binding.check();
        return super.get(timeout, unit);
    }

    @Override
    protected void done() {
        ServiceShutdown shutdown = service;
        Reference<?> entry = rosterEntry;
        if (shutdown != null && entry != null) {
            shutdown.forget(entry);
        }
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other == this || (other instanceof Carrier carrier && carrier.task == this);
    }

    @Override
    public int hashCode() {
        return System.identityHashCode(this);
    }

    private final class Wait implements ForkJoinPool.ManagedBlocker {
        @Override
        public boolean block() throws InterruptedException {
            try {
                SubmittedTask.super.get();
            } catch (ExecutionException | CancellationException outcome) {
                // The caller asks for the outcome next.
            }
            return true;
        }

        @Override
        public boolean isReleasable() {
            return isDone();
        }
    }
}
