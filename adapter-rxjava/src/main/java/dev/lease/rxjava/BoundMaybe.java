package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.MaybeObserver;
import io.reactivex.rxjava3.core.MaybeSource;
import io.reactivex.rxjava3.functions.Consumer;
import io.reactivex.rxjava3.functions.Function;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;

/** A Maybe whose every subscription is a {@link Run}. */
final class BoundMaybe<T> extends Maybe<T> {
    private final Terms terms;
    private final Function<? super Lease, ? extends MaybeSource<? extends T>> work;
    private final Consumer<? super T> discard;

    private BoundMaybe(
            Terms terms,
            Function<? super Lease, ? extends MaybeSource<? extends T>> work,
            Consumer<? super T> discard) {
        this.terms = terms;
        this.work = requireNonNull(work, "work");
        this.discard = requireNonNull(discard, "discard");
    }

    static <T> Maybe<T> of(
            Terms terms,
            Function<? super Lease, ? extends MaybeSource<? extends T>> work,
            Consumer<? super T> discard) {
        return RxJavaPlugins.onAssembly(new BoundMaybe<>(terms, work, discard));
    }

    @Override
    protected void subscribeActual(MaybeObserver<? super T> downstream) {
        MaybeRun<T> run = new MaybeRun<>(downstream, terms, discard);
        downstream.onSubscribe(run);
        run.start(work);
    }

    private static final class MaybeRun<T> extends SourceRun<MaybeSource<? extends T>, T> implements MaybeObserver<T> {
        private final MaybeObserver<? super T> downstream;

        MaybeRun(MaybeObserver<? super T> downstream, Terms terms, Consumer<? super T> discard) {
            super(terms, discard);
            this.downstream = downstream;
        }

        @Override
        Object consumer() {
            return downstream;
        }

        @Override
        void subscribeTo(MaybeSource<? extends T> source) {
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
        public void onComplete() {
            if (finish()) {
                downstream.onComplete();
            }
        }

        @Override
        void signalError(Throwable error) {
            downstream.onError(error);
        }
    }
}
