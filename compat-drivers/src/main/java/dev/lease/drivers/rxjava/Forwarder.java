package dev.lease.drivers.rxjava;

import io.reactivex.rxjava3.core.FlowableSubscriber;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/** A subscriber that RxJava trusts, and so gives the adapter's own subscription and signals. */
record Forwarder(Subscriber<? super String> receiver) implements FlowableSubscriber<String> {
    @Override
    public void onSubscribe(Subscription subscription) {
        receiver.onSubscribe(subscription);
    }

    @Override
    public void onNext(String item) {
        receiver.onNext(item);
    }

    @Override
    public void onError(Throwable error) {
        receiver.onError(error);
    }

    @Override
    public void onComplete() {
        receiver.onComplete();
    }
}
