package dev.lease.vertx;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.AsyncResult;
import io.vertx.core.Future;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.RequestOptions;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One HTTP request and its response, from the moment that it has a connection to the last byte in either direction. */
final class ClientExchange {
    /*
     *     UNSENT --> SENT --> ABORTED
     *        +-------------------^
     *
     * The caller's result has a binding of its own. This one lasts as long as the exchange does, which may be longer (a
     * result made from the headers alone) or shorter (work done on the body). It finishes when both bodies have ended,
     * so a finished exchange is never reset. The abort runs on the request's context. It races with the first write,
     * from any thread, for `phase`. What the server has sent can reach that context first, so the response's head and its
     * end are each judged as they come, and the caller is given the ending in place of one that is too late.
     *
     * A waiter cannot be taken out of the pool's queue except by the connect timeout. Vert.x never cancels that
     * timer, which keeps the whole exchange in memory until it fires, so it is set only for a deadline that is near.
     * A waiter that is given a connection after its lease has ended is aborted unsent.
     */

    private enum Phase {
        UNSENT,
        SENT,
        ABORTED
    }

    private static final long LONGEST_CONNECT_TIMEOUT_MILLIS = 1000;

    private final Origin origin = Origin.current();
    private final AtomicReference<Phase> phase = new AtomicReference<>(Phase.UNSENT);
    private final CompletableFuture<HttpClientResponse> head = new CompletableFuture<>();
    private final Future<HttpClientResponse> response = origin.futureOf(head);
    private final Map<String, String> budget = new HashMap<>();
    private final Lease lease;
    private final DeadlinePolicy policy;
    private final HttpClientRequest request;
    private final Redirects redirects;
    private final Binding binding;
    private final PacedBody body;

    private volatile @Nullable Throwable cancelledFor;
    private volatile @Nullable ClientExchange redirected;
    private volatile @Nullable Future<Void> download;
    private volatile boolean tunnel;
    private volatile boolean forWebClient;

    private ClientExchange(Lease lease, DeadlinePolicy policy, HttpClientRequest request, Redirects redirects) {
        this.lease = lease;
        this.policy = policy;
        this.request = request;
        this.redirects = redirects;
        this.binding = Binding.observing(lease, ended -> {});
        this.body = new PacedBody(request, origin, this::beforeWrite);
    }

    /** Waits for a connection. The future is Vert.x's own, so it calls back on the request's context. */
    static Future<ClientExchange> open(Lease lease, DeadlinePolicy policy, HttpClient client, RequestOptions options) {
        Redirects redirects = new Redirects(options, next -> client.request(withConnectTimeout(lease, next)));
        return adopt(lease, policy, client.request(withConnectTimeout(lease, options)), redirects);
    }

    private static Future<ClientExchange> adopt(
            Lease lease, DeadlinePolicy policy, Future<HttpClientRequest> connecting, Redirects redirects) {
        return connecting.compose(
                request -> new ClientExchange(lease, policy, request, redirects).start(),
                error -> Future.failedFuture(lease.isActive() ? error : Cancellations.exceptionOf(lease)));
    }

    private static RequestOptions withConnectTimeout(Lease lease, RequestOptions options) {
        long own = options.getConnectTimeout() >= 0 ? options.getConnectTimeout() : options.getTimeout();
        return Timers.backstop(lease)
                .filter(backstop -> backstop <= LONGEST_CONNECT_TIMEOUT_MILLIS && (own <= 0 || backstop < own))
                .map(backstop -> new RequestOptions(options).setConnectTimeout(backstop))
                .orElse(options);
    }

    private Future<ClientExchange> start() {
        request.exceptionHandler(reported -> {}); // without it Vert.x logs what the futures already report
        request.redirectHandler(this::redirect);
        request.response().onComplete(this::responded);
        binding.onStop(() -> origin.run(this::abort));
        if (!binding.start()) {
            return Future.failedFuture(failure());
        }
        try {
            writeBudget();
        } catch (LeaseEndedException tooLate) {
            cancel(tooLate);
            return Future.failedFuture(tooLate);
        }
        return Future.succeededFuture(this);
    }

    /** Runs the caller's side of the exchange, and resets the exchange if that fails. */
    <T extends @Nullable Object> Future<T> run(
            Function<? super HttpClientRequest, ? extends Future<? extends T>> exchange) {
        return FutureRun.<HttpClientRequest, T>attempt(exchange, view()).compose(Future::<T>succeededFuture, error -> {
            cancel(error);
            if (response.succeeded() && response.result().statusCode() == Refusal.TIMED_OUT.code) {
                Failures.noteMadeOf504(error);
            }
            return Future.<T>failedFuture(explained(error));
        });
    }

    HttpClientRequest view() {
        return LeasedRequest.of(request, this, body, redirects);
    }

    Future<HttpClientResponse> response() {
        return response;
    }

    void onContext(Runnable action) {
        origin.run(action);
    }

    boolean isAborted() {
        return phase.get() == Phase.ABORTED;
    }

    boolean isUnsent() {
        return phase.get() == Phase.UNSENT;
    }

    /** A tunnel has no upload that could end. */
    void becomeTunnel() {
        tunnel = true;
    }

    /** {@code WebClient} leaves a redirect's body paused for ever. */
    ClientExchange forWebClient() {
        forWebClient = true;
        return this;
    }

    void cancel(Throwable cause) {
        if (binding.isOpen()) {
            cancelledFor = cause;
            binding.cancel();
        }
    }

    /** Returns why nothing more may be written, or null if it may. */
    @Nullable
    Throwable beforeWrite() {
        if (isUnsent() && binding.check()) {
            try {
                writeBudget();
            } catch (LeaseEndedException tooLate) {
                cancel(tooLate);
            }
        }
        binding.check();
        if (binding.isStopped()) {
            return failure();
        }
        phase.compareAndSet(Phase.UNSENT, Phase.SENT);
        return isAborted() ? failure() : null;
    }

    /** A header that the caller has changed since the last time is the caller's. */
    private void writeBudget() {
        policy.write(lease, (name, value) -> {
            String earlier = budget.put(name, value);
            if (earlier == null || earlier.equals(request.headers().get(name))) {
                request.headers().set(name, value);
            }
        });
    }

    private @Nullable Future<HttpClientRequest> redirect(HttpClientResponse redirect) {
        Future<HttpClientRequest> connecting = redirects.follow(redirect.exceptionHandler(reported -> {}));
        if (connecting == null) {
            return null;
        }
        return adopt(lease, policy, connecting, redirects).compose(next -> {
            redirected = next;
            if (binding.isStopped()) {
                next.cancel(failure());
            }
            Throwable stopped = next.beforeWrite(); // Vert.x sends it as soon as it has it
            return stopped == null ? Future.succeededFuture(next.request) : Future.failedFuture(stopped);
        });
    }

    private void responded(AsyncResult<HttpClientResponse> result) {
        if (result.failed()) {
            head.completeExceptionally(brokenBy(result.cause()));
            return;
        }
        HttpClientResponse answer = result.result();
        Future<Void> end = answer.exceptionHandler(reported -> {}).end();
        download = end;
        Future<Void> endInTime = end.compose(ended -> downloaded(), error -> Future.failedFuture(brokenBy(error)));
        if (isTooLate()) {
            head.completeExceptionally(failure());
            return;
        }
        head.complete(LeasedResponse.of(answer, endInTime));
        if (forWebClient && answer.statusCode() / 100 == 3) {
            answer.resume();
        }
    }

    private Future<Void> downloaded() {
        if (isTooLate()) {
            return Future.failedFuture(failure());
        }
        if (isUploaded()) {
            binding.finish();
        } else {
            Poller.FLAGS.when(() -> !binding.isOpen() || isUploaded(), binding::finish);
        }
        return Future.succeededFuture();
    }

    /** Returns what to tell the caller of a response that has failed. */
    private Throwable brokenBy(Throwable error) {
        broke(error);
        return binding.isStopped() ? failure() : explained(error);
    }

    /** The lease is asked too, because a broken upload finishes the binding while the response may still be unread. */
    private boolean isTooLate() {
        return !binding.check() && (binding.isStopped() || !lease.isActive());
    }

    /** Nothing more can be written, though the response may have come whole. */
    void broke(Throwable error) {
        binding.finish();
        body.fail(error);
    }

    /** Vert.x has no getter for the end of a request, but refuses this question after it. */
    private boolean isUploaded() {
        try {
            request.writeQueueFull();
            return tunnel;
        } catch (IllegalStateException ended) {
            return true;
        }
    }

    private void abort() {
        Throwable cause = failure();
        phase.set(Phase.ABORTED);
        body.fail(cause);
        ClientExchange next = redirected;
        if (next != null) {
            next.cancel(cause);
        }
        Future<Void> end = download;
        boolean downloaded = next != null || (end != null && end.succeeded());
        Failures.unlessVertxHasClosed(() -> {
            if (!downloaded) {
                Resets.reset(request, cause, origin);
            } else if (!isUploaded()) {
                Resets.resetUpload(request, cause);
            }
        });
        head.completeExceptionally(cause);
    }

    private Throwable failure() {
        Throwable cause = cancelledFor;
        return cause == null ? Cancellations.exceptionOf(lease) : cause;
    }

    /** A server that was given less time than the lease has, by the allowance, cuts the exchange off first. */
    private Throwable explained(Throwable error) {
        if (Failures.isDisconnect(error)) {
            try {
                policy.budgetToSend(lease);
            } catch (LeaseEndedException spent) {
                return spent;
            }
        }
        return error;
    }
}
