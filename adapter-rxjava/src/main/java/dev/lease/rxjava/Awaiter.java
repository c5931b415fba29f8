package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.spi.BlockingResult;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.CompletableObserver;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.MaybeObserver;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.core.SingleObserver;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.functions.Consumer;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import java.util.Optional;

/** Observes a source of at most one value on behalf of a blocked thread. */
final class Awaiter<T> implements SingleObserver<T>, MaybeObserver<T>, CompletableObserver {
    private final BlockingResult<Optional<T>> result;
    private final Consumer<? super T> discard;

    private Awaiter(Lease lease, Consumer<? super T> discard) {
        this.discard = requireNonNull(discard, "discard");
        this.result = new BlockingResult<>(lease);
    }

    static <T> T await(Lease lease, Single<T> source, Consumer<? super T> discard) throws InterruptedException {
        Single<T> bound = BoundSingle.of(Terms.observing(lease, null), same -> source, discard);
        return Awaiter.<T>waitFor(lease, bound::subscribe, discard).orElseThrow();
    }

    static <T> Optional<T> await(Lease lease, Maybe<T> source, Consumer<? super T> discard)
            throws InterruptedException {
        Maybe<T> bound = BoundMaybe.of(Terms.observing(lease, null), same -> source, discard);
        return Awaiter.<T>waitFor(lease, bound::subscribe, discard);
    }

    static void await(Lease lease, Completable source) throws InterruptedException {
        Completable bound = BoundCompletable.of(Terms.observing(lease, null), same -> source);
        Awaiter.<Object>waitFor(lease, bound::subscribe, Leftovers.IGNORE);
    }

    /** The function subscribes to a bound source, whose run sorts out what comes late and what is nested. */
    private static <T> Optional<T> waitFor(
            Lease lease, java.util.function.Consumer<Awaiter<T>> subscribe, Consumer<? super T> discard)
            throws InterruptedException {
        requireThreadMayBlock();
        Awaiter<T> awaiter = new Awaiter<>(lease, discard);
        if (awaiter.result.start()) {
            try (Registration nested = awaiter.result.enclose()) {
                subscribe.accept(awaiter);
            }
        }
        return awaiter.result.await();
    }

    private static void requireThreadMayBlock() {
        Thread thread = Thread.currentThread();
        if (isNonBlocking(thread)
                || (RxJavaPlugins.isFailOnNonBlockingScheduler() && RxJavaPlugins.onBeforeBlocking())) {
            throw new IllegalStateException(
                    "await would block " + thread.getName()
                            + ", a non-blocking scheduler's thread that other work shares; use bind, or await on Schedulers.io()");
        }
    }

    /** RxJava marks the threads of computation() and single() with an interface that it does not export. */
    private static boolean isNonBlocking(Thread thread) {
        for (Class<?> marker : thread.getClass().getInterfaces()) {
            if (marker.getSimpleName().equals("NonBlockingThread")) {
                return true;
            }
        }
        return false;
    }

    @Override
    public void onSubscribe(Disposable upstream) {
        result.onStop(upstream::dispose);
    }

    @Override
    public void onSuccess(T value) {
        if (!result.succeed(Optional.of(value))) {
            Leftovers.discard(value, discard);
        }
    }

    @Override
    public void onComplete() {
        result.succeed(Optional.empty());
    }

    @Override
    public void onError(Throwable error) {
        if (!result.fail(error)) {
            Leftovers.reportUnlessProvoked(error);
        }
    }
}
