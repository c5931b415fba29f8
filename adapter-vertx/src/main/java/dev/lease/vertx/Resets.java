package dev.lease.vertx;

import static java.util.concurrent.TimeUnit.DAYS;

import io.vertx.core.Context;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpConnection;
import io.vertx.core.http.HttpVersion;

/** Ends a client's request so that its place in the pool is freed, which a plain reset does not always do. */
final class Resets {
    /*
     * Vert.x frees an HTTP/2 request's place when Netty closes its stream, and Netty has no stream until the head is
     * written. So the place of a request that was never sent can only go with its connection, which is shut down
     * gracefully: its other requests finish, and later ones get a new connection.
     */

    private static final int CANCEL = 8;

    /** Time for the requests that were given a place at the same moment to be sent. */
    private static final long BEFORE_SHUTDOWN_MILLIS = 20;

    private static final long UNHURRIED_DAYS = 365;

    private Resets() {}

    static void reset(HttpClientRequest request, Throwable cause, Origin origin) {
        request.reset(CANCEL, cause).onSuccess(done -> {
            if (request.version() == HttpVersion.HTTP_2 && request.streamId() < 0) {
                Failures.unlessVertxHasClosed(() -> retire(request.connection(), origin));
            }
        });
    }

    /** For a request that has had its whole response. Over HTTP/1.x a reset would leave its connection taken. */
    static void resetUpload(HttpClientRequest request, Throwable cause) {
        request.reset(CANCEL, cause);
        if (request.version() == HttpVersion.HTTP_1_0 || request.version() == HttpVersion.HTTP_1_1) {
            request.connection().close();
        }
    }

    /** A {@code Timer} outlives the verticle that set it, as a shared client does. */
    private static void retire(HttpConnection connection, Origin origin) {
        Context context = origin.context();
        if (context == null) {
            connection.shutdown(UNHURRIED_DAYS, DAYS);
        } else {
            context.owner().timer(BEFORE_SHUTDOWN_MILLIS).onSuccess(due -> connection.shutdown(UNHURRIED_DAYS, DAYS));
        }
    }
}
