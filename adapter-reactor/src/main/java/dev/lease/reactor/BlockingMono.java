package dev.lease.reactor;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.spi.BlockingRun;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.core.scheduler.Scheduler;

/** The {@code blockingMono} source. */
final class BlockingMono<T> extends Mono<T> {
    private final Lease parent;
    private final LeaseTask<? extends @Nullable T> task;
    private final Scheduler scheduler;

    private BlockingMono(Lease parent, LeaseTask<? extends @Nullable T> task, Scheduler scheduler) {
        this.parent = requireNonNull(parent, "parent");
        this.task = requireNonNull(task, "task");
        this.scheduler = requireNonNull(scheduler, "scheduler");
    }

    static <T> Mono<T> of(Lease parent, LeaseTask<? extends @Nullable T> task, Scheduler scheduler) {
        return onAssembly(new BlockingMono<T>(parent, task, scheduler));
    }

    @Override
    public void subscribe(CoreSubscriber<? super T> consumer) {
        Call call = new Call(consumer, parent.withCancel());
        call.start(lease -> new OnDemandMono<T>(unused -> call.submit()));
    }

    private final class Call extends BoundMonoSubscriber<T> implements BlockingRun.Receiver<@Nullable T> {
        private final CancellableLease child;

        /** Touched only by the checks of the queue, which come one at a time. */
        private boolean awaitingTermination;

        Call(CoreSubscriber<? super T> consumer, CancellableLease child) {
            super(consumer, child);
            this.child = child;
        }

        @Override
        Registration enclose() {
            return () -> false; // a task has no source in which a binding could be nested
        }

        /** The run replaces the binding's stop action, so there is nothing for the caller to dispose. */
        Disposable submit() {
            BlockingRun<@Nullable T> run = new BlockingRun<@Nullable T>(binding, this::call, this);
            run.submit(queued -> scheduler.schedule(queued)::dispose);
            run.whileQueued(this::checkScheduler);
            return Disposables.disposed();
        }

        private @Nullable T call(Lease lease) throws Exception {
            try {
                return task.call(lease);
            } catch (InterruptedException interrupt) {
                if (scheduler.isDisposed()) {
                    child.cancel(Reason.SHUTDOWN, interrupt);
                }
                throw interrupt;
            }
        }

        /** A disposed scheduler drops its queue and tells nobody. One that was disposed gracefully still runs it. */
        private void checkScheduler() {
            if (!awaitingTermination && scheduler.isDisposed()) {
                awaitingTermination = true;
                scheduler.disposeGracefully().onErrorComplete().subscribe(null, null, this::schedulerStopped);
            }
        }

        private void schedulerStopped() {
            child.cancel(Reason.SHUTDOWN, null);
        }

        @Override
        public void succeeded(@Nullable T value) {
            OnDemandMono.<T>succeed(consumer, value);
        }

        @Override
        public void failed(Throwable error) {
            consumer.onError(error);
        }

        @Override
        public void discarded(@Nullable T value) {
            if (value != null) { // null stands for no value
                discard(value);
            }
        }

        @Override
        public void failedLate(Throwable error) {
            Operators.onErrorDropped(error, consumer.currentContext());
        }
    }
}
