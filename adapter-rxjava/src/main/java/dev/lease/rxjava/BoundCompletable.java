package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.CompletableObserver;
import io.reactivex.rxjava3.core.CompletableSource;
import io.reactivex.rxjava3.functions.Function;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;

/** A Completable whose every subscription is a {@link Run}. */
final class BoundCompletable extends Completable {
    private final Terms terms;
    private final Function<? super Lease, ? extends CompletableSource> work;

    private BoundCompletable(Terms terms, Function<? super Lease, ? extends CompletableSource> work) {
        this.terms = terms;
        this.work = requireNonNull(work, "work");
    }

    static Completable of(Terms terms, Function<? super Lease, ? extends CompletableSource> work) {
        return RxJavaPlugins.onAssembly(new BoundCompletable(terms, work));
    }

    @Override
    protected void subscribeActual(CompletableObserver downstream) {
        CompletableRun run = new CompletableRun(downstream, terms);
        downstream.onSubscribe(run);
        run.start(work);
    }

    private static final class CompletableRun extends SourceRun<CompletableSource, Object>
            implements CompletableObserver {
        private final CompletableObserver downstream;

        CompletableRun(CompletableObserver downstream, Terms terms) {
            super(terms, Leftovers.IGNORE);
            this.downstream = downstream;
        }

        @Override
        Object consumer() {
            return downstream;
        }

        @Override
        void subscribeTo(CompletableSource source) {
            source.subscribe(this);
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
