package dev.lease.vertx;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.spi.Binding;
import dev.lease.wire.DeadlinePolicy;
import dev.lease.wire.MalformedTimeoutException;
import io.vertx.core.Context;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.http.HttpVersion;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One request that an HTTP server is answering, and its lease. */
final class ServerExchange {
    /*
     * The response's end finishes the binding and the client's departure cancels it. If the lease wins, the request is
     * refused on its own context. The handler may have answered in the meantime, so that is checked again there.
     */

    private static final int CANCEL = 8;
    private static final int INTERNAL_ERROR = 2;

    /** They describe the body that the handler meant to send. The rest, such as those of CORS, still apply. */
    private static final List<String> BODY_HEADERS = List.of(
            "cache-control",
            "content-disposition",
            "content-encoding",
            "content-length",
            "content-range",
            "etag",
            "expires",
            "last-modified",
            "transfer-encoding");

    private final Origin origin = Origin.current();
    private final HttpServerRequest request;
    private final Binding binding;

    /** Needed beside {@code ended()}, which stays false for an HTTP/2 response that has trailers. */
    private volatile boolean answered;

    private ServerExchange(CancellableLease lease, HttpServerRequest request) {
        this.request = request;
        this.binding = Binding.owning(lease, ended -> origin.run(() -> refuse(Refusal.forEnding(ended.ending()))));
    }

    /**
     * Returns the exchange, or null if the request is over or has been refused, so that its handler must not run.
     *
     * @param watch arranges for {@link #responseEnded} and {@link #closed} to be called
     */
    static @Nullable ServerExchange open(
            Lease parent, DeadlinePolicy policy, HttpServerRequest request, Consumer<ServerExchange> watch) {
        if (isOver(request.response())) {
            return null;
        }
        CancellableLease lease;
        try {
            lease = policy.derive(parent, policy.headerNames(), request.headers()::getAll);
        } catch (MalformedTimeoutException malformed) {
            answer(request, Refusal.MALFORMED, String.valueOf(malformed.getMessage()));
            return null;
        }
        ServerExchange exchange = new ServerExchange(lease, request);
        watch.accept(exchange);
        if (request.response().closed()) { // on a worker, the client can leave between the check and the watch
            exchange.closed();
        }
        return exchange.binding.start() ? exchange : null;
    }

    Lease lease() {
        return binding.lease();
    }

    void responseEnded() {
        answered = true;
        binding.finish();
    }

    /** An HTTP/2 response with trailers reports its stream closed just before it reports its own end. */
    void closed() {
        Context context = origin.context();
        if (context != null
                && request.version() == HttpVersion.HTTP_2
                && request.response().headWritten()) {
            context.runOnContext(afterTheEnd -> closedForGood());
        } else {
            closedForGood();
        }
    }

    private void closedForGood() {
        if (request.response().ended()) {
            responseEnded();
        } else {
            binding.cancel();
        }
    }

    /** An upgrade to a WebSocket ends the response without calling its end handler, and so does a broken download. */
    void handlerFinished() {
        if (request.response().ended()) {
            responseEnded();
        }
    }

    void handlerFailed(Throwable error) {
        origin.run(() -> {
            if (!absorb(error)) {
                refuse(Refusal.FAILED);
                origin.report(error);
            }
        });
    }

    /** Deals with a handler's failure if it is a timeout, or follows from the lease's end. Returns whether it did. */
    boolean absorb(Throwable error) {
        if (!binding.check()) {
            return Origin.isProvoked(error) || (binding.isStopped() && isLateWrite(error));
        }
        if (Refusal.forFailure(error) == Refusal.TIMED_OUT) {
            refuse(Refusal.TIMED_OUT);
            return true;
        }
        return false;
    }

    private void refuse(Refusal refusal) {
        HttpServerResponse response = request.response();
        if (answered || isOver(response)) {
            handlerFinished();
        } else if (response.headWritten()) {
            responseEnded();
            response.reset(refusal == Refusal.FAILED ? INTERNAL_ERROR : CANCEL);
        } else {
            answer(request, refusal, refusal.phrase);
        }
    }

    private static void answer(HttpServerRequest request, Refusal refusal, String text) {
        HttpServerResponse response = request.response();
        BODY_HEADERS.forEach(response.headers()::remove);
        response.setStatusCode(refusal.code)
                .setStatusMessage(refusal.phrase)
                .putHeader("content-type", "text/plain; charset=utf-8")
                .end(text + "\n");
        if (!request.isEnded()) {
            request.resume(); // a paused upload would hold up the connection
        }
    }

    private static boolean isOver(HttpServerResponse response) {
        return response.ended() || response.closed();
    }

    /** Vert.x has no type of its own for writing to a response that has been answered. */
    private static boolean isLateWrite(Throwable error) {
        return error instanceof IllegalStateException
                && ("Response has already been written".equals(error.getMessage())
                        || "Response head already sent".equals(error.getMessage()));
    }
}
