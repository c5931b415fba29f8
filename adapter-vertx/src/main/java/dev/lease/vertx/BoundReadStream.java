package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.spi.Binding;
import dev.lease.spi.SignalGate;
import io.vertx.core.Handler;
import io.vertx.core.streams.ReadStream;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A stream that fails, and aborts its source, when a lease ends. */
final class BoundReadStream<T> implements ReadStream<T> {
    /*
     * The binding picks the one terminal signal, and the gate keeps it from overlapping an item. It may come before the
     * consumer has set the handler for it, as it does under an ended lease, so it waits in `failure` or `end` until
     * signal and handler are both there. Whoever then takes it out delivers it.
     */

    private final Origin origin = Origin.current();
    private final SignalGate gate = new SignalGate();
    private final AtomicReference<@Nullable Throwable> failure = new AtomicReference<>();
    private final AtomicBoolean end = new AtomicBoolean();
    private final ReadStream<T> source;
    private final Consumer<? super T> discard;
    private final Binding binding;

    private volatile @Nullable Handler<Throwable> exceptionHandler;
    private volatile @Nullable Handler<Void> endHandler;
    private volatile boolean subscribed;

    private BoundReadStream(Lease lease, ReadStream<T> source, Consumer<? super T> discard) {
        this.source = requireNonNull(source, "source");
        this.discard = requireNonNull(discard, "discard");
        this.binding = Binding.observing(lease, this::terminateWith);
    }

    static <T> ReadStream<T> bind(Lease lease, ReadStream<T> source, Runnable abort, Consumer<? super T> discard) {
        requireNonNull(abort, "abort");
        BoundReadStream<T> stream = new BoundReadStream<>(lease, source, discard);
        source.exceptionHandler(stream::sourceFailed);
        source.endHandler(ended -> stream.sourceEnded());
        stream.binding.onStop(() -> stream.origin.run(abort));
        stream.binding.start();
        return stream;
    }

    @Override
    public ReadStream<T> handler(@Nullable Handler<T> handler) {
        if (handler == null) {
            if (subscribed) {
                binding.cancel();
            }
        } else if (binding.isOpen()) {
            subscribed = true;
            source.handler(item -> emit(item, handler));
        }
        return this;
    }

    @Override
    public ReadStream<T> exceptionHandler(@Nullable Handler<Throwable> handler) {
        exceptionHandler = handler;
        deliverFailure();
        return this;
    }

    @Override
    public ReadStream<T> endHandler(@Nullable Handler<Void> handler) {
        endHandler = handler;
        deliverEnd();
        return this;
    }

    @Override
    public ReadStream<T> pause() {
        if (binding.isOpen()) {
            source.pause();
        }
        return this;
    }

    @Override
    public ReadStream<T> resume() {
        if (binding.isOpen()) {
            source.resume();
        }
        return this;
    }

    @Override
    public ReadStream<T> fetch(long amount) {
        if (binding.isOpen()) {
            source.fetch(amount);
        }
        return this;
    }

    private void emit(T item, Handler<T> handler) {
        if (binding.isOpen() && gate.enter()) {
            try {
                handler.handle(item);
            } finally {
                gate.exit();
            }
        } else {
            origin.run(() -> discard.accept(item));
        }
    }

    private void sourceEnded() {
        if (binding.finish()) {
            gate.terminate(() -> {
                end.set(true);
                deliverEnd();
            });
        }
    }

    private void sourceFailed(Throwable error) {
        if (binding.finish()) {
            terminateWith(error);
        } else {
            origin.reportUnlessProvoked(error);
        }
    }

    private void terminateWith(Throwable error) {
        gate.terminate(() -> origin.run(() -> {
            failure.set(error);
            deliverFailure();
        }));
    }

    private void deliverFailure() {
        Handler<Throwable> handler = exceptionHandler;
        if (handler != null) {
            Throwable error = failure.getAndSet(null);
            if (error != null) {
                handler.handle(error);
            }
        }
    }

    private void deliverEnd() {
        Handler<Void> handler = endHandler;
        if (handler != null && end.getAndSet(false)) {
            handler.handle(null);
        }
    }
}
