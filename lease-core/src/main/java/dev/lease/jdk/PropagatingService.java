package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RunnableFuture;
import org.jspecify.annotations.Nullable;

/** The service of {@link LeaseExecutors#propagating(ExecutorService)}. */
final class PropagatingService extends WrappingService {
    /*
     * A completion service, as in invokeAny, asks newTaskFor for a task and then gives execute() a future of its own
     * with that task hidden inside. It does both on one thread with nothing between, so `JUST_MADE` pairs the two.
     */

    private static final ThreadLocal<@Nullable SubmittedTask<?>> JUST_MADE = new ThreadLocal<>();

    PropagatingService(ExecutorService service) {
        super(service);
    }

    @Override
    public void execute(Runnable task) {
        SubmittedTask<?> made = JUST_MADE.get();
        JUST_MADE.set(null);
        if (task instanceof SubmittedTask<?> submitted) {
            submit(submitted, task);
        } else if (made != null && !made.isDone() && Carrier.isOfCompletionService(task)) {
            made.announceBy((Future<?>) task);
            submit(made, task);
        } else {
            Carrier carrier = Carrier.unlessEnded(Lease.current(), task);
            shutdown.notice(task);
            carrier.handTo(service);
        }
    }

    private void submit(SubmittedTask<?> submitted, Runnable queued) {
        shutdown.notice(submitted);
        if (submitted.start()) {
            try {
                service.execute(Carrier.always(Lease.background(), queued)); // the task has its own lease
            } catch (Throwable rejection) {
                submitted.cancel(false);
                throw rejection;
            }
        }
    }

    @Override
    protected <T extends @Nullable Object> RunnableFuture<T> newTaskFor(Callable<T> task) {
        return newTask(requireNonNull(task, "task"), task);
    }

    @Override
    protected <T extends @Nullable Object> RunnableFuture<T> newTaskFor(Runnable task, T value) {
        return newTask(Executors.callable(requireNonNull(task, "task"), value), task);
    }

    private <T extends @Nullable Object> RunnableFuture<T> newTask(Callable<T> call, Object subject) {
        SubmittedTask<T> task =
                new SubmittedTask<>(call, subject, Lease.current().withCancel());
        JUST_MADE.set(task);
        return task;
    }
}
