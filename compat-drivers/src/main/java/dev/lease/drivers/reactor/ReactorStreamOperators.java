package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.tck.StreamOperators;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;
import java.util.function.Function;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/** For the bridges of a {@code Flux}. */
abstract class ReactorStreamOperators extends ReactorOperators implements StreamOperators<Flux<String>> {
    ReactorStreamOperators(BiFunction<Lease, Function<Lease, Flux<String>>, Flux<String>> bridge) {
        super(bridge, true);
    }

    @Override
    public Flux<String> subscribeOn(Flux<String> source, Executor executor) {
        return source.subscribeOn(Schedulers.fromExecutor(executor), false);
    }

    @Override
    public Flux<String> cancelOn(Flux<String> source, Executor executor) {
        return source.cancelOn(Schedulers.fromExecutor(executor));
    }

    @Override
    public Flux<String> share(Flux<String> source) {
        return source.share();
    }
}
