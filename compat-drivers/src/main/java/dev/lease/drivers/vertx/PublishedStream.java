package dev.lease.drivers.vertx;

import io.vertx.core.Context;
import io.vertx.core.Handler;
import io.vertx.core.streams.ReadStream;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;

/** A publisher as a {@link ReadStream} that starts on demand, signals on one context and passes on what comes late. */
final class PublishedStream implements ReadStream<String>, Flow.Subscriber<String> {
    private final Context context;
    private final Flow.Publisher<String> publisher;
    private final CompletableFuture<Flow.Subscription> subscription = new CompletableFuture<>();
    private boolean started;
    private Handler<String> items;
    private Handler<Throwable> errors;
    private Handler<Void> end;

    PublishedStream(Context context, Flow.Publisher<String> publisher) {
        this.context = context;
        this.publisher = publisher;
    }

    void abort() {
        var unused = subscription.thenAccept(Flow.Subscription::cancel);
    }

    @Override
    public void onSubscribe(Flow.Subscription given) {
        subscription.complete(given);
    }

    @Override
    public void onNext(String item) {
        context.runOnContext(emit -> items.handle(item));
    }

    @Override
    public void onError(Throwable error) {
        context.runOnContext(emit -> errors.handle(error));
    }

    @Override
    public void onComplete() {
        context.runOnContext(emit -> end.handle(null));
    }

    @Override
    public ReadStream<String> handler(Handler<String> handler) {
        items = handler;
        return this;
    }

    @Override
    public ReadStream<String> exceptionHandler(Handler<Throwable> handler) {
        errors = handler;
        return this;
    }

    @Override
    public ReadStream<String> endHandler(Handler<Void> handler) {
        end = handler;
        return this;
    }

    @Override
    public ReadStream<String> pause() {
        throw new UnsupportedOperationException("demand cannot be taken back from a publisher");
    }

    @Override
    public ReadStream<String> resume() {
        return fetch(Long.MAX_VALUE);
    }

    @Override
    public ReadStream<String> fetch(long amount) {
        var unused = subscription.thenAccept(given -> given.request(amount));
        if (!started) {
            started = true;
            publisher.subscribe(this);
        }
        return this;
    }
}
