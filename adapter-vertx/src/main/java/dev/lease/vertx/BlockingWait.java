package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.spi.BlockingResult;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.ThreadingModel;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Waits for a future from a thread that may block. */
final class BlockingWait {
    private BlockingWait() {}

    static <T extends @Nullable Object> T await(
            Lease lease, Future<? extends T> future, Runnable abort, Consumer<? super T> discard)
            throws InterruptedException {
        requireNonNull(future, "future");
        requireNonNull(abort, "abort");
        requireNonNull(discard, "discard");
        BlockingResult<T> result = new BlockingResult<>(lease);
        if (Context.isOnEventLoopThread()) {
            throw new IllegalStateException("await would block the event loop "
                    + Thread.currentThread().getName() + " and stall everything on it; use VertxLeases.bind");
        }
        Origin origin = Origin.current();
        result.onStop(() -> origin.run(abort));
        result.start();
        future.onComplete(
                value -> {
                    if (!result.succeed(value)) {
                        origin.<T>discard(value, discard);
                    }
                },
                error -> {
                    if (!result.fail(error)) {
                        origin.reportUnlessProvoked(error);
                    }
                });
        Context context = origin.context();
        if (context != null
                && context.threadingModel() == ThreadingModel.VIRTUAL_THREAD
                && !Context.isOnVertxThread()) {
            suspendUntilEnded(result.lease());
        }
        return result.await();
    }

    /** Only Vert.x's own wait lets a virtual-thread verticle's other tasks run, the awaited one among them. */
    private static void suspendUntilEnded(Lease lease) {
        if (Thread.currentThread().isInterrupted()) {
            return;
        }
        try {
            VertxLeases.done(lease).await();
        } catch (Exception undeclared) {
            if (!(undeclared instanceof InterruptedException)) {
                throw undeclared;
            }
            Thread.currentThread().interrupt();
        }
    }
}
