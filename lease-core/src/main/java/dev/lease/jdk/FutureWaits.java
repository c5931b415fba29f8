package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.spi.BlockingResult;
import dev.lease.spi.Cancellations;
import dev.lease.spi.InterruptFence;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Blocks a thread until a future has its outcome or a lease ends. */
final class FutureWaits {
    private FutureWaits() {}

    static <T extends @Nullable Object> T awaitStage(
            Lease lease, CompletionStage<? extends T> stage, boolean owned, Consumer<? super T> discard)
            throws InterruptedException {
        boolean shared = Stages.isShared(stage, owned, discard);
        BlockingResult<T> result = new BlockingResult<>(lease);
        Stages.lendHook(stage, discard);
        boolean interrupted = Thread.currentThread().isInterrupted();
        Stages.<T>follow(
                stage,
                owned,
                shared ? null : discard,
                result::onStop,
                value -> !interrupted && result.succeed(value),
                error -> !interrupted && result.fail(error));
        result.start();
        return result.await();
    }

    @SuppressWarnings("unchecked") // a future that is also a stage has one result
    static <T extends @Nullable Object> T awaitFuture(Lease lease, Future<? extends T> future, boolean owned)
            throws InterruptedException {
        if (requireNonNull(future, "future") instanceof CompletionStage) {
            return awaitStage(lease, (CompletionStage<? extends T>) future, owned, LateOutcomes.DROP);
        }
        BlockingResult<T> result = new BlockingResult<>(lease);
        if (owned) {
            result.onStop(() -> future.cancel(true));
        }
        if (result.start()) {
            try {
                T value;
                try (InterruptFence fence = InterruptFence.open(result.lease())) {
                    value = future.get();
                }
                result.succeed(value);
            } catch (InterruptedException interrupt) {
                if (result.lease().isActive()) {
                    Thread.currentThread().interrupt(); // not the fence's, so await() must see it
                }
            } catch (ExecutionException | RuntimeException | Error error) {
                Throwable failure = Stages.unwrap(error, ExecutionException.class);
                if (!result.fail(failure) && owned) {
                    Cancellations.reportUnlessProvoked(failure);
                }
            }
        }
        return result.await();
    }
}
