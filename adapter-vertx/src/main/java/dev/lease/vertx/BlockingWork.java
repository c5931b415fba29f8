package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.spi.BlockingRun;
import io.vertx.core.Context;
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
            new BlockingRun<T>(run.binding(), task, run)
                    .submit(work -> enqueue(work, vertx.getOrCreateContext(), lease));
        }
        return run.future();
    }

    /** Vert.x's queue has no way out, so withdrawing a task only stops watching the pool on its behalf. */
    private static Runnable enqueue(Runnable work, Context context, CancellableLease lease) {
        Registration watch = Closings.whenWorkerPoolCloses(context, () -> lease.cancel(Reason.SHUTDOWN, null));
        try {
            context.executeBlocking(
                    () -> {
                        if (watch.remove()) {
                            work.run();
                        }
                        return true;
                    },
                    false);
        } catch (RejectedExecutionException closed) {
            lease.cancel(Reason.SHUTDOWN, closed);
        }
        return watch::remove;
    }
}
