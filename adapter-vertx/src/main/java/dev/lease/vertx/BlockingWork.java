package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs a blocking task on the worker pool. The worker settles the result itself: its context may be gone by then. */
final class BlockingWork {
    private BlockingWork() {}

    static <T extends @Nullable Object> Future<T> submit(
            CancellableLease lease, Vertx vertx, LeaseTask<? extends T> task, Consumer<? super T> discard) {
        requireNonNull(vertx, "vertx");
        requireNonNull(task, "task");
        FutureRun<T> run = FutureRun.owning(lease, discard);
        if (run.binding().start()) {
            try {
                vertx.executeBlocking(() -> execute(run, task), false);
            } catch (RejectedExecutionException closed) {
                lease.cancel(Reason.SHUTDOWN, closed);
            }
        }
        return run.future();
    }

    /** Returns whether the task ran. */
    private static <T extends @Nullable Object> boolean execute(FutureRun<T> run, LeaseTask<? extends T> task) {
        if (!run.binding().check()) {
            return false;
        }
        Lease lease = run.binding().lease();
        try {
            run.succeed(lease.<T>call(() -> task.call(lease)));
        } catch (Throwable error) {
            run.fail(error);
        }
        return true;
    }
}
