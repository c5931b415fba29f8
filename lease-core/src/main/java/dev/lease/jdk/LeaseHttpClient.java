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

/**
 * Sends requests through an {@link HttpClient} under a lease, which covers the connection, the headers and the body.
 * The lease's end aborts the exchange, and its time remaining goes out in a header. Instances are immutable.
 *
 * <p>A streaming body stays bound until it has been received or closed, so keep the lease open while reading. If the
 * lease ends first, a publisher fails with a {@link LeaseEndedException}, and a stream with an I/O exception whose cause
 * is one: {@link dev.lease.Ending#find} recognises both.
 *
 * <p>This is the only class that needs the module {@code java.net.http}.
 */
public final class LeaseHttpClient {
    private final HttpClient client;
    private final DeadlinePolicy policy;

    private LeaseHttpClient(HttpClient client, DeadlinePolicy policy) {
        this.client = requireNonNull(client, "client");
        this.policy = requireNonNull(policy, "policy");
    }

    /**
     * {@return a client that sends deadlines by the {@linkplain DeadlinePolicy#standard() standard policy}}
     *
     * @param client does the work, and remains the caller's to close
     */
    public static LeaseHttpClient of(HttpClient client) {
        return of(client, DeadlinePolicy.standard());
    }

    /**
     * {@return a client that sends deadlines by the given policy}
     *
     * @param client does the work, and remains the caller's to close
     * @param policy the headers to write, and the allowance for the network
     */
    public static LeaseHttpClient of(HttpClient client, DeadlinePolicy policy) {
        return new LeaseHttpClient(client, policy);
    }

    /**
     * Sends a request and waits for the response.
     *
     * @param <T> the body's type
     * @param lease covers the whole exchange, and is never ended from here
     * @param request the request; if the lease has a deadline, the policy's headers replace any that it has
     * @param handler makes the body
     * @return the response
     * @throws LeaseEndedException if the lease ended first, or had too little time left for the request to be sent
     * @throws IOException if the exchange failed
     * @throws InterruptedException if this thread was interrupted first; the exchange is aborted
     */
    public <T extends @Nullable Object> HttpResponse<T> send(Lease lease, HttpRequest request, BodyHandler<T> handler)
            throws IOException, InterruptedException {
        Exchange<T> exchange = new Exchange<>(lease, request, handler);
        if (Thread.interrupted()) {
            throw new InterruptedException();
        }
        try {
            return LeaseFutures.awaitOwned(lease, exchange.start(client, policy), unwanted -> exchange.abortBody(null));
        } catch (CompletionException wrapper) {
            if (wrapper.getCause() instanceof IOException failure) {
                throw failure;
            }
            throw wrapper;
        }
    }

    /**
     * {@return the future response to a request} It fails with a {@link LeaseEndedException} if the lease ends first, or
     * has too little time left for the request to be sent. Completing it in any way, as {@code cancel(false)} and {@code
     * orTimeout} do, aborts the exchange. Cancelling a stage that depends on it does not.
     *
     * @param <T> the body's type
     * @param lease covers the whole exchange, and is never ended from here
     * @param request the request; if the lease has a deadline, the policy's headers replace any that it has
     * @param handler makes the body
     */
    public <T extends @Nullable Object> CompletableFuture<HttpResponse<T>> sendAsync(
            Lease lease, HttpRequest request, BodyHandler<T> handler) {
        return new Exchange<>(lease, request, handler).start(client, policy);
    }

    /** An abort shows as an I/O exception, of no particular type, in whatever was still running. */
    private static void reportUnlessAborted(Throwable error) {
        if (!(error instanceof IOException)) {
            Cancellations.reportUnlessProvoked(error);
        }
    }

    private static final class Exchange<T extends @Nullable Object> implements BodyHandler<T> {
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
        private volatile @Nullable Body<T> body;
        private volatile @Nullable Throwable abandoned;

        Exchange(Lease lease, HttpRequest request, BodyHandler<T> handler) {
            this.lease = requireNonNull(lease, "lease");
            this.request = requireNonNull(request, "request");
            this.handler = requireNonNull(handler, "handler");
        }

        CompletableFuture<HttpResponse<T>> start(HttpClient client, DeadlinePolicy policy) {
            HttpRequest.Builder outgoing = HttpRequest.newBuilder(request, (name, value) -> true);
            try {
                policy.write(lease, outgoing::setHeader);
            } catch (LeaseEndedException tooLate) {
                return CompletableFuture.failedFuture(tooLate);
            }
            CompletableFuture<HttpResponse<T>> sent = client.sendAsync(outgoing.build(), this);
            BoundFuture<HttpResponse<T>> result = BoundFuture.observing(lease);
            result.binding.onStop(() -> {
                sent.cancel(true);
                abortBody(null);
            });
            var unused = sent.handle((response, error) -> {
                if (error != null) {
                    Throwable failure = LeaseFutures.unwrap(error, CompletionException.class);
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

        void abortBody(@Nullable Throwable failure) {
            Throwable why = failure != null ? failure : new CancellationException("the response is no longer wanted");
            abandoned = why;
            Body<T> bound = body;
            if (bound != null) {
                bound.abort(why);
            }
        }
    }

    private static final class Body<T extends @Nullable Object> extends BoundSubscriber<List<ByteBuffer>>
            implements BodySubscriber<T> {
        private final BodySubscriber<T> subscriber;

        Body(Lease lease, BodySubscriber<T> subscriber) {
            super(lease, null, subscriber, LateOutcomes.DROP);
            this.subscriber = subscriber;
        }

        @Override
        public CompletionStage<T> getBody() {
            return subscriber.getBody();
        }

        @Override
        void onLateError(Throwable error) {
            reportUnlessAborted(LeaseFutures.unwrap(error, CompletionException.class));
        }
    }
}
