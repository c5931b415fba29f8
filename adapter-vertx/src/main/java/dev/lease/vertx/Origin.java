package dev.lease.vertx;

import dev.lease.LeaseErrors;
import dev.lease.spi.Cancellations;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.ThreadingModel;
import io.vertx.core.Vertx;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Where a binding was made, and so where its callbacks belong: a context, or none on a thread outside Vert.x. */
record Origin(@Nullable Context context) {
    static final Origin NOWHERE = new Origin(null);

    private static final CompletableFuture<Boolean> NOW = CompletableFuture.completedFuture(true);

    static Origin current() {
        return new Origin(Vertx.currentContext());
    }

    /** Returns a future that calls back here. It completes even if the context no longer takes tasks. */
    <T extends @Nullable Object> Future<T> futureOf(CompletableFuture<T> outcome) {
        return context == null ? Future.fromCompletionStage(outcome) : Future.fromCompletionStage(outcome, context);
    }

    /**
     * Runs an action here, or on this thread if the context no longer takes tasks. It goes through a future, so that it
     * runs at once when this thread is the context's, and keeps its order with the callbacks of {@link #futureOf}.
     */
    void run(Runnable action) {
        try {
            futureOf(NOW).onComplete(now -> runReporting(action));
        } catch (RejectedExecutionException closed) {
            runReporting(action);
        }
    }

    /** Gives a late value to its hook, here. */
    <T extends @Nullable Object> void discard(T value, Consumer<? super T> hook) {
        run(() -> Cancellations.<T>discard(value, hook));
    }

    /** Reports an error that has no future left to fail. */
    void report(Throwable error) {
        Handler<Throwable> handler = exceptionHandler();
        if (handler == null) {
            LeaseErrors.report(error);
        } else {
            run(() -> handler.handle(error));
        }
    }

    /** Reports an error of work that had been told to stop, unless it is just that work's way of stopping. */
    void reportUnlessProvoked(Throwable error) {
        if (!Failures.isProvoked(error)) {
            report(error);
        }
    }

    /** Whether code may block here, and so keep the callbacks waiting for as long as it likes. */
    boolean mayBlock() {
        return context != null && context.threadingModel() != ThreadingModel.EVENT_LOOP;
    }

    private @Nullable Handler<Throwable> exceptionHandler() {
        if (context == null) {
            return null;
        }
        Handler<Throwable> own = context.exceptionHandler();
        return own == null ? context.owner().exceptionHandler() : own;
    }

    private static void runReporting(Runnable action) {
        try {
            action.run();
        } catch (Throwable error) {
            LeaseErrors.report(error);
        }
    }
}
