package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.core.SingleObserver;
import io.reactivex.rxjava3.core.SingleSource;
import io.reactivex.rxjava3.functions.Consumer;
import io.reactivex.rxjava3.functions.Function;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;

/** A Single whose every subscription is a {@link Run}. */
final class BoundSingle<T> extends Single<T> {
    private final Terms terms;
    private final Function<? super Lease, ? extends SingleSource<? extends T>> work;
    private final Consumer<? super T> discard;

    private BoundSingle(
            Terms terms,
            Function<? super Lease, ? extends SingleSource<? extends T>> work,
            Consumer<? super T> discard) {
        this.terms = terms;
        this.work = requireNonNull(work, "work");
        this.discard = requireNonNull(discard, "discard");
    }

    static <T> Single<T> of(
            Terms terms,
            Function<? super Lease, ? extends SingleSource<? extends T>> work,
            Consumer<? super T> discard) {
        return RxJavaPlugins.onAssembly(new BoundSingle<>(terms, work, discard));
    }

    @Override
    protected void subscribeActual(SingleObserver<? super T> downstream) {
        SingleRun<T> run = new SingleRun<>(downstream, terms, discard);
        downstream.onSubscribe(run);
        run.start(work);
    }

    private static final class SingleRun<T> extends SourceRun<SingleSource<? extends T>, T>
            implements SingleObserver<T> {
        private final SingleObserver<? super T> downstream;

        SingleRun(SingleObserver<? super T> downstream, Terms terms, Consumer<? super T> discard) {
            super(terms, discard);
            this.downstream = downstream;
        }

        @Override
        Object consumer() {
            return downstream;
        }

        @Override
        void subscribeTo(SingleSource<? extends T> source) {
            source.subscribe(this);
        }

        @Override
        public void onSuccess(T value) {
            if (finish()) {
                downstream.onSuccess(value);
            } else {
                discard(value);
            }
        }

        @Override
        void signalError(Throwable error) {
            downstream.onError(error);
        }
    }
}
