package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.spi.Cancellations;
import dev.lease.wire.DeadlinePolicy;
import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.net.http.HttpResponse.BodySubscriber;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** One request and its response, under a lease. */
final class HttpExchange<T extends @Nullable Object> implements BodyHandler<T> {
    /*
     * The response and the body are bound separately, because either may finish first. Only cancel(true) on the
     * client's own future aborts an exchange, and only until that future is done; after that, only cancelling the
     * body's subscription does. So a response that is not delivered, for whatever reason, does both.
     *
     * apply() writes `body` and reads `abandoned`; abortBody() does the reverse. At least one sees the other.
     */

    private final Lease lease;
    private final HttpRequest request;
    private final BodyHandler<T> handler;
    private final Response result;
    private volatile @Nullable Body<T> body;
    private volatile @Nullable Throwable abandoned;

    HttpExchange(Lease lease, HttpRequest request, BodyHandler<T> handler) {
        this.lease = requireNonNull(lease, "lease");
        this.request = requireNonNull(request, "request");
        this.handler = requireNonNull(handler, "handler");
        this.result = new Response(lease);
    }

    HttpResponse<T> send(HttpClient client, DeadlinePolicy policy) throws IOException, InterruptedException {
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        CompletableFuture<HttpResponse<T>> response = start(client, policy);
        try {
            return LeaseFutures.awaitOwned(lease, response, unwanted -> abortBody(null));
        } catch (LeaseEndedException ended) {
            throw ended;
        } catch (RuntimeException | Error failure) {
            throw HttpFailures.forCaller(Stages.unwrap(failure, CompletionException.class));
        }
    }

    CompletableFuture<HttpResponse<T>> start(HttpClient client, DeadlinePolicy policy) {
        HttpRequest outgoing;
        try {
            outgoing = HttpTimeouts.written(request, lease, policy);
        } catch (LeaseEndedException tooLate) {
            return CompletableFuture.failedFuture(tooLate);
        }
        CompletableFuture<HttpResponse<T>> sent = client.sendAsync(outgoing, this);
        result.binding.onStop(() -> {
            sent.cancel(true);
            abortBody(null);
        });
        var unused = sent.handle((response, error) -> {
            if (error != null) {
                Throwable failure = Stages.unwrap(error, CompletionException.class);
                abortBody(failure);
                if (!result.tryFail(failure)) {
                    reportUnlessAborted(failure);
                }
            } else if (!result.trySucceed(response)) {
                abortBody(null);
            }
            return null;
        });
        result.binding.start();
        return result;
    }

    @Override
    public BodySubscriber<T> apply(HttpResponse.ResponseInfo head) {
        Body<T> bound = new Body<>(lease, handler.apply(head));
        bound.open();
        body = bound;
        Throwable why = abandoned;
        if (why != null) {
            bound.abort(why);
        }
        return bound;
    }

    private void abortBody(@Nullable Throwable failure) {
        Throwable why = failure != null ? failure : new CancellationException("the response is no longer wanted");
        abandoned = why;
        Body<T> bound = body;
        if (bound != null) {
            bound.abort(why);
        }
    }

    /** An abort shows as an I/O exception, of no particular type, in whatever was still running. */
    private static void reportUnlessAborted(Throwable error) {
        if (!(error instanceof IOException)) {
            Cancellations.reportUnlessProvoked(error);
        }
    }

    private final class Response extends BoundFuture<HttpResponse<T>> {
        Response(Lease lease) {
            super(lease, null);
        }

        @Override
        public <U extends @Nullable Object> CompletableFuture<U> newIncompleteFuture() {
            return new Dependent<>();
        }
    }

    /** As with the client's own future, {@code cancel(true)} on any pending stage made from it aborts the exchange. */
    private final class Dependent<U extends @Nullable Object> extends CompletableFuture<U> {
        @Override
        public <V extends @Nullable Object> CompletableFuture<V> newIncompleteFuture() {
            return new Dependent<>();
        }

        @Override
        public boolean cancel(boolean mayInterruptIfRunning) {
            boolean pending = !isDone();
            boolean cancelled = super.cancel(mayInterruptIfRunning);
            if (pending && mayInterruptIfRunning) {
                result.cancel(true);
                abortBody(null);
            }
            return cancelled;
        }
    }

    private static final class Body<T extends @Nullable Object> extends BoundSubscriber<List<ByteBuffer>>
            implements BodySubscriber<T> {
        private final BodySubscriber<T> subscriber;

        Body(Lease lease, BodySubscriber<T> subscriber) {
            super(lease, null, subscriber, buffers -> {});
            this.subscriber = subscriber;
        }

        @Override
        public CompletionStage<T> getBody() {
            return subscriber.getBody();
        }

        @Override
        public Downstream downstream() {
            return Downstream.FINAL;
        }

        @Override
        void onLateError(Throwable error) {
            reportUnlessAborted(Stages.unwrap(error, CompletionException.class));
        }
    }
}
