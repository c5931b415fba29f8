package dev.lease.rxjava;

import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.Observable;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.disposables.Disposable;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** A source of any type that counts cancellations and goes on emitting all the same. */
final class Deaf<T> implements Publisher<T> {
    final AtomicInteger cancellations = new AtomicInteger();
    final AtomicLong requested = new AtomicLong();
    volatile Subscriber<? super T> subscriber;

    @Override
    public void subscribe(Subscriber<? super T> next) {
        subscriber = next;
        next.onSubscribe(new Subscription() {
            @Override
            public void request(long count) {
                requested.addAndGet(count);
            }

            @Override
            public void cancel() {
                cancellations.incrementAndGet();
            }
        });
    }

    Flowable<T> flowable() {
        return Flowable.fromPublisher(this);
    }

    Observable<T> observable() {
        return Observable.fromPublisher(this);
    }

    Single<T> single() {
        return Single.unsafeCreate(observer -> attach(observer::onSubscribe, observer::onSuccess, observer::onError));
    }

    Maybe<T> maybe() {
        return Maybe.unsafeCreate(observer -> attach(observer::onSubscribe, observer::onSuccess, observer::onError));
    }

    private void attach(
            java.util.function.Consumer<Disposable> onSubscribe,
            java.util.function.Consumer<T> onSuccess,
            java.util.function.Consumer<Throwable> onError) {
        subscribe(new Subscriber<T>() {
            @Override
            public void onSubscribe(Subscription subscription) {
                onSubscribe.accept(Disposable.fromSubscription(subscription));
            }

            @Override
            public void onNext(T value) {
                onSuccess.accept(value);
            }

            @Override
            public void onError(Throwable error) {
                onError.accept(error);
            }

            @Override
            public void onComplete() {}
        });
    }
}
