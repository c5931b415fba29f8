package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import io.reactivex.rxjava3.core.Observable;
import io.reactivex.rxjava3.core.ObservableSource;
import io.reactivex.rxjava3.core.Observer;
import io.reactivex.rxjava3.functions.Consumer;
import io.reactivex.rxjava3.functions.Function;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;

/** An Observable whose every subscription is a {@link Run}. */
final class BoundObservable<T> extends Observable<T> {
    private final Terms terms;
    private final Function<? super Lease, ? extends ObservableSource<? extends T>> work;
    private final Consumer<? super T> discard;

    private BoundObservable(
            Terms terms,
            Function<? super Lease, ? extends ObservableSource<? extends T>> work,
            Consumer<? super T> discard) {
        this.terms = terms;
        this.work = requireNonNull(work, "work");
        this.discard = requireNonNull(discard, "discard");
    }

    static <T> Observable<T> of(
            Terms terms,
            Function<? super Lease, ? extends ObservableSource<? extends T>> work,
            Consumer<? super T> discard) {
        return RxJavaPlugins.onAssembly(new BoundObservable<>(terms, work, discard));
    }

    @Override
    protected void subscribeActual(Observer<? super T> downstream) {
        ObservableRun<T> run = new ObservableRun<>(downstream, terms, discard);
        downstream.onSubscribe(run);
        run.start(work);
    }

    private static final class ObservableRun<T> extends StreamRun<ObservableSource<? extends T>, T>
            implements Observer<T> {
        private final Observer<? super T> downstream;

        ObservableRun(Observer<? super T> downstream, Terms terms, Consumer<? super T> discard) {
            super(terms, discard);
            this.downstream = downstream;
        }

        @Override
        Object consumer() {
            return downstream;
        }

        @Override
        void subscribeTo(ObservableSource<? extends T> source) {
            source.subscribe(this);
        }

        @Override
        public void onComplete() {
            if (finish()) {
                downstream.onComplete();
            }
        }

        @Override
        void signalNext(T item) {
            downstream.onNext(item);
        }

        @Override
        void signalError(Throwable error) {
            downstream.onError(error);
        }
    }
}
