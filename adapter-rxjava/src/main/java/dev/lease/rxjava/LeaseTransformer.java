package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.CompletableTransformer;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.FlowableTransformer;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.MaybeTransformer;
import io.reactivex.rxjava3.core.Observable;
import io.reactivex.rxjava3.core.ObservableTransformer;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.core.SingleTransformer;
import io.reactivex.rxjava3.functions.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * {@code bind} in the form that {@code compose} takes, for all five types. It is immutable and may be used any number
 * of times. {@link RxLeases#boundTo(Lease)} makes one.
 *
 * @param <T> the type of the values
 */
public final class LeaseTransformer<T>
        implements FlowableTransformer<T, T>,
                ObservableTransformer<T, T>,
                SingleTransformer<T, T>,
                MaybeTransformer<T, T>,
                CompletableTransformer {
    private final Terms terms;
    private final Consumer<? super T> discard;

    LeaseTransformer(Lease lease, @Nullable Scheduler endingScheduler, Consumer<? super T> discard) {
        this.terms = Terms.observing(lease, endingScheduler);
        this.discard = requireNonNull(discard, "discard");
    }

    @Override
    public Flowable<T> apply(Flowable<T> source) {
        requireNonNull(source, "source");
        return changesNothing() ? source : BoundFlowable.of(terms, same -> source, discard);
    }

    @Override
    public Observable<T> apply(Observable<T> source) {
        requireNonNull(source, "source");
        return changesNothing() ? source : BoundObservable.of(terms, same -> source, discard);
    }

    @Override
    public Single<T> apply(Single<T> source) {
        requireNonNull(source, "source");
        return changesNothing() ? source : BoundSingle.of(terms, same -> source, discard);
    }

    @Override
    public Maybe<T> apply(Maybe<T> source) {
        requireNonNull(source, "source");
        return changesNothing() ? source : BoundMaybe.of(terms, same -> source, discard);
    }

    @Override
    public Completable apply(Completable source) {
        requireNonNull(source, "source");
        return changesNothing() ? source : BoundCompletable.of(terms, same -> source);
    }

    private boolean changesNothing() {
        return terms.lease() == Lease.background() && discard == Leftovers.IGNORE;
    }
}
