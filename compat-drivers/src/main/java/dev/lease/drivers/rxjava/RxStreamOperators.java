package dev.lease.drivers.rxjava;

import dev.lease.Lease;
import dev.lease.tck.StreamOperators;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.schedulers.Schedulers;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;
import java.util.function.Function;

/** For the bridges of a {@code Flowable}, where no conversion comes between a binding and the operator next to it. */
abstract class RxStreamOperators extends RxOperators implements StreamOperators<Flowable<String>> {
    RxStreamOperators(BiFunction<Lease, Function<Lease, Flowable<String>>, Flowable<String>> bridge) {
        super(bridge, true);
    }

    @Override
    public Flowable<String> subscribeOn(Flowable<String> source, Executor executor) {
        return source.subscribeOn(Schedulers.from(executor), false);
    }

    @Override
    public Flowable<String> cancelOn(Flowable<String> source, Executor executor) {
        return source.unsubscribeOn(Schedulers.from(executor));
    }

    @Override
    public Flowable<String> share(Flowable<String> source) {
        return source.share();
    }
}
