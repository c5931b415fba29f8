package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.reactivestreams.FlowAdapters;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.util.retry.Retry;

/** Reactor's operators. A bridge for a {@code Mono} converts to it and back, as a pipeline of mixed types does. */
class ReactorOperators implements Operators<Flux<String>> {
    private final BiFunction<Lease, Function<Lease, Flux<String>>, Flux<String>> bridge;

    /** Whether a fan-out waits for both branches, and so may fail with a composite. */
    private final boolean delaysErrors;

    ReactorOperators(BiFunction<Lease, Function<Lease, Flux<String>>, Flux<String>> bridge, boolean delaysErrors) {
        this.bridge = bridge;
        this.delaysErrors = delaysErrors;
    }

    static Optional<Operators<?>> forResults(BiFunction<Lease, Function<Lease, Flux<String>>, Flux<String>> bridge) {
        return Optional.of(new ReactorOperators(bridge, false));
    }

    @Override
    public Flux<String> work(Lease lease, Probe probe) {
        return ReactorDriver.flux(lease, probe);
    }

    @Override
    public Flux<String> bind(Lease lease, Function<Lease, Flux<String>> work) {
        return bridge.apply(lease, work);
    }

    @Override
    public Flux<String> retry(Flux<String> source, BooleanSupplier again) {
        return source.retryWhen(Retry.indefinitely().filter(error -> again.getAsBoolean()));
    }

    @Override
    public Flux<String> fallback(Flux<String> source, String value) {
        return source.onErrorReturn(value);
    }

    @Override
    public Flux<String> fanOut(Flux<String> first, Flux<String> second) {
        Flux<Flux<String>> branches = Flux.just(first).concatWith(Flux.just(second));
        return delaysErrors ? branches.flatMapDelayError(branch -> branch, 2, 1) : branches.flatMap(branch -> branch);
    }

    @Override
    public Flux<String> hop(Flux<String> source, Executor executor) {
        Scheduler scheduler = Schedulers.fromExecutor(executor);
        return source.subscribeOn(scheduler).publishOn(scheduler).cancelOn(scheduler);
    }

    @Override
    public Launch launch(Flux<String> source) {
        return Launch.subscribing(receiver -> source.subscribe(FlowAdapters.toSubscriber(receiver)));
    }
}
