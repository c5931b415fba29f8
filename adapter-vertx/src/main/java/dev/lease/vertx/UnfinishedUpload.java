package dev.lease.vertx;

import io.vertx.core.Future;
import io.vertx.core.MultiMap;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import java.time.Duration;

/** Answers a request that a handler may still be reading, so that the handler sees a failure and never the end. */
final class UnfinishedUpload {
    /*
     * Vert.x fails a request's readers only if its stream or connection closes before both sides have ended. HTTP/2
     * resets the stream after the answer. Over HTTP/1.x the answer is written whole, with its length, and the response
     * is ended only once the connection has closed, for the sake of the handlers that log it.
     *
     * To close a socket that has unread bytes is to reset it, which can destroy the answer. So the connection lingers
     * while the upload goes on, and the upload is read and dropped if its length is known. Without the length, the
     * last chunk could not be told from the end, which must be held back.
     */

    private static final int NO_ERROR = 0;
    private static final long LONGEST_SILENCE_NANOS = Duration.ofSeconds(1).toNanos();
    private static final long LONGEST_LINGER_NANOS = Duration.ofSeconds(10).toNanos();

    private final HttpServerRequest request;
    private final HttpServerResponse response;
    private final long start = System.nanoTime();

    private volatile long lastHeard = start;
    private volatile boolean drained;

    private UnfinishedUpload(HttpServerRequest request) {
        this.request = request;
        this.response = request.response();
    }

    /** Call it on the request's context, with the status and headers set. */
    static void answer(HttpServerRequest request, Buffer body, Origin origin) {
        request.pause();
        request.endHandler(null);
        request.uploadHandler(null);
        request.handler(chunk -> request.pause()); // a file upload resumes its request when it has caught up
        if (ServerExchange.isMultiplexed(request)) {
            end(request.response(), body).onComplete(sent -> request.response().reset(NO_ERROR));
        } else if (request.headers().contains("transfer-encoding") || lengthIn(request.headers()) > 0) {
            new UnfinishedUpload(request).answerAndClose(body, origin);
        } else {
            end(request.response(), body);
        }
    }

    /** Over HTTP/2 an empty body would be a frame of its own, which gRPC does not allow after its status. */
    static Future<Void> end(HttpServerResponse response, Buffer body) {
        return body.length() == 0 ? response.end() : response.end(body);
    }

    private void answerAndClose(Buffer body, Origin origin) {
        response.putHeader("connection", "close")
                .putHeader("content-length", String.valueOf(body.length()))
                .write(body);
        long length = lengthIn(request.headers());
        if (length > 0 && !request.isExpectMultipart()) {
            drain(length);
        }
        Poller.FLAGS.when(origin, this::hasLingered, this::close);
        Poller.FLAGS.when(origin, () -> response.closed() || response.ended(), this::endForTheRecord);
    }

    private void close() {
        Failures.unlessVertxHasClosed(request.connection()::close);
    }

    private void endForTheRecord() {
        if (!response.ended()) {
            Failures.unlessVertxHasClosed(response::end);
        }
    }

    private void drain(long length) {
        drained = request.bytesRead() >= length;
        if (!drained) {
            request.handler(chunk -> {
                lastHeard = System.nanoTime();
                if (request.bytesRead() >= length) {
                    request.pause();
                    drained = true;
                }
            });
            request.resume();
        }
    }

    private boolean hasLingered() {
        long now = System.nanoTime();
        return drained
                || response.closed()
                || now - lastHeard > LONGEST_SILENCE_NANOS
                || now - start > LONGEST_LINGER_NANOS;
    }

    /** Returns the length of a body, or -1 if its headers do not give it. */
    static long lengthIn(MultiMap headers) {
        String length = headers.get("content-length");
        try {
            return length == null || headers.contains("transfer-encoding") ? -1 : Long.parseLong(length.strip());
        } catch (NumberFormatException unknown) {
            return -1;
        }
    }
}
