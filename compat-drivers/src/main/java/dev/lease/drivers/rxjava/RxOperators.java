package dev.lease.drivers.rxjava;

import dev.lease.Lease;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.schedulers.Schedulers;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.reactivestreams.FlowAdapters;

/** RxJava's operators. A bridge for another type converts to it and back, as a pipeline of mixed types does. */
class RxOperators implements Operators<Flowable<String>> {
    private final BiFunction<Lease, Function<Lease, Flowable<String>>, Flowable<String>> bridge;

    /** Whether a fan-out waits for both branches, and so may fail with a composite. */
    private final boolean delaysErrors;

    RxOperators(BiFunction<Lease, Function<Lease, Flowable<String>>, Flowable<String>> bridge, boolean delaysErrors) {
        this.bridge = bridge;
        this.delaysErrors = delaysErrors;
    }

    static Optional<Operators<?>> forStreams(
            BiFunction<Lease, Function<Lease, Flowable<String>>, Flowable<String>> bridge) {
        return Optional.of(new RxOperators(bridge, true));
    }

    static Optional<Operators<?>> forResults(
            BiFunction<Lease, Function<Lease, Flowable<String>>, Flowable<String>> bridge) {
        return Optional.of(new RxOperators(bridge, false));
    }

    @Override
    public Flowable<String> work(Lease lease, Probe probe) {
        return Flowable.fromPublisher(FlowAdapters.toPublisher(probe.publisher(lease)));
    }

    @Override
    public Flowable<String> bind(Lease lease, Function<Lease, Flowable<String>> work) {
        return bridge.apply(lease, work);
    }

    @Override
    public Flowable<String> retry(Flowable<String> source, BooleanSupplier again) {
        return source.retry(error -> again.getAsBoolean());
    }

    @Override
    public Flowable<String> fallback(Flowable<String> source, String value) {
        return source.onErrorReturnItem(value);
    }

    @Override
    public Flowable<String> fanOut(Flowable<String> first, Flowable<String> second) {
        return delaysErrors ? Flowable.mergeDelayError(first, second) : Flowable.merge(first, second);
    }

    @Override
    public Flowable<String> hop(Flowable<String> source, Executor executor) {
        Scheduler scheduler = Schedulers.from(executor);
        return source.unsubscribeOn(scheduler).observeOn(scheduler);
    }

    @Override
    public Launch launch(Flowable<String> source) {
        return Launch.subscribing(FlowAdapters.toFlowPublisher(source));
    }
}
