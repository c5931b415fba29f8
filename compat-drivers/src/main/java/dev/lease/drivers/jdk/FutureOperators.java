package dev.lease.drivers.jdk;

import dev.lease.Lease;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * The operators of {@link CompletableFuture}. A dependent stage does not pass its cancellation on, so each does that by
 * hand, as a user must.
 *
 * @param bridge puts a future under a lease
 */
record FutureOperators(BiFunction<Lease, Function<Lease, CompletableFuture<String>>, CompletableFuture<String>> bridge)
        implements Operators<Supplier<CompletableFuture<String>>> {

    @Override
    public Supplier<CompletableFuture<String>> work(Lease lease, Probe probe) {
        return () -> probe.future(lease);
    }

    @Override
    public Supplier<CompletableFuture<String>> bind(
            Lease lease, Function<Lease, Supplier<CompletableFuture<String>>> work) {
        return () -> bridge.apply(lease, own -> work.apply(own).get());
    }

    @Override
    public Supplier<CompletableFuture<String>> retry(
            Supplier<CompletableFuture<String>> source, BooleanSupplier again) {
        return () -> {
            CompletableFuture<String> result = new CompletableFuture<>();
            attempt(source, again, result);
            return result;
        };
    }

    @Override
    public Supplier<CompletableFuture<String>> fallback(Supplier<CompletableFuture<String>> source, String value) {
        return () -> {
            CompletableFuture<String> future = source.get();
            return cancelling(future.exceptionally(error -> value), List.of(future), Runnable::run);
        };
    }

    @Override
    public Supplier<CompletableFuture<String>> fanOut(
            Supplier<CompletableFuture<String>> first, Supplier<CompletableFuture<String>> second) {
        return () -> {
            List<CompletableFuture<String>> both = List.of(first.get(), second.get());
            return cancelling(both.get(0).thenCombine(both.get(1), String::concat), both, Runnable::run);
        };
    }

    @Override
    public Supplier<CompletableFuture<String>> hop(Supplier<CompletableFuture<String>> source, Executor executor) {
        return () -> {
            CompletableFuture<String> future = source.get();
            return cancelling(future.whenCompleteAsync((value, error) -> {}, executor), List.of(future), executor);
        };
    }

    @Override
    public Launch launch(Supplier<CompletableFuture<String>> source) {
        return Launch.listening(source);
    }

    private static void attempt(
            Supplier<CompletableFuture<String>> source, BooleanSupplier again, CompletableFuture<String> result) {
        CompletableFuture<String> attempt = source.get();
        var unusedResult = cancelling(result, List.of(attempt), Runnable::run);
        var unused = attempt.whenComplete((value, error) -> {
            if (error == null) {
                result.complete(value);
            } else if (!result.isDone() && again.getAsBoolean()) {
                attempt(source, again, result);
            } else {
                result.completeExceptionally(error);
            }
        });
    }

    private static CompletableFuture<String> cancelling(
            CompletableFuture<String> dependent, List<CompletableFuture<String>> sources, Executor executor) {
        var unused = dependent.whenCompleteAsync(
                (value, error) -> {
                    if (dependent.isCancelled()) {
                        sources.forEach(source -> source.cancel(true));
                    }
                },
                executor);
        return dependent;
    }
}
