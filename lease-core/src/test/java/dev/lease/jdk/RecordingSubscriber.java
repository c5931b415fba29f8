package dev.lease.jdk;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Flow;

/** A subscriber that asks for nothing until it is told to. */
class RecordingSubscriber<T> implements Flow.Subscriber<T> {
    final List<T> items = new CopyOnWriteArrayList<>();
    final CompletableFuture<Void> terminal = new CompletableFuture<>();
    volatile Flow.Subscription subscription;

    static <T> RecordingSubscriber<T> of(Flow.Publisher<T> publisher) {
        RecordingSubscriber<T> subscriber = new RecordingSubscriber<>();
        publisher.subscribe(subscriber);
        return subscriber;
    }

    @Override
    public void onSubscribe(Flow.Subscription subscription) {
        this.subscription = subscription;
    }

    @Override
    public void onNext(T item) {
        items.add(item);
    }

    @Override
    public void onError(Throwable error) {
        assertTrue(terminal.completeExceptionally(error), "a second terminal signal");
    }

    @Override
    public void onComplete() {
        assertTrue(terminal.complete(null), "a second terminal signal");
    }
}
