package dev.lease.vertx;

import dev.lease.Ending;
import dev.lease.Reason;
import dev.lease.spi.Cancellations;
import io.vertx.core.VertxException;
import io.vertx.core.eventbus.ReplyException;
import io.vertx.core.eventbus.ReplyFailure;
import io.vertx.core.http.HttpClosedException;
import io.vertx.core.http.StreamResetException;
import java.io.IOException;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.nio.channels.ClosedChannelException;
import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;

/** Tells Vert.x's failures apart. Many have no type of their own, and are known by their messages. */
final class Failures {
    static final String VERTX_CLOSED = "Vert.x closed";

    private static final int MAX_CAUSES = 256;

    /** A file upload that loses its connection fails with "Pipe closed" or "Streaming aborted". */
    private static final Set<String> DISCONNECTS = Set.of(
            "Connection closed",
            "Connection was closed",
            "Pipe closed",
            "Stream already reset",
            "Stream reset",
            "Streaming aborted");

    /** Named, because this module does not read Netty's. */
    private static final Set<String> NETTYS_DISCONNECTS = Set.of(
            "io.netty.handler.codec.PrematureChannelClosureException",
            "io.netty.handler.codec.http2.Http2Exception$StreamException",
            "io.netty.handler.ssl.SslClosedEngineException");

    private static final Set<String> SHUTDOWNS = Set.of(
            "Already undeployed",
            "Client is closed",
            "Deployment failed.Could not be added as child of parent deployment",
            "Event Bus is not started",
            "File handle is closed",
            "Pool closed",
            "Resource manager closed",
            "Resource manager shutdown",
            "Unknown deployment",
            VERTX_CLOSED,
            "Verticle un-deployed",
            "WebSocket is closed");

    private static final Set<String> LATE_WRITES = Set.of(
            "Head already written",
            "Request has already been read",
            "Response has already been written",
            "Response head already sent");

    private static final String UNEXPECTED_504 = "Response status code 504 is not ";

    /** What callers made of a 504. They are noted here, so that they can reach their own callers unchanged. */
    private static final Set<Throwable> MADE_OF_504 =
            Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

    private Failures() {}

    /** Whether an error of work that had been told to stop is just that work's way of stopping. */
    static boolean isProvoked(Throwable error) {
        return Cancellations.isProvoked(error)
                || anyCause(
                        error,
                        link -> isDisconnectItself(link)
                                || link instanceof RejectedExecutionException
                                || says(link, SHUTDOWNS)
                                || is504(link));
    }

    /** Whether some connection or stream broke. Nothing in the error says which. */
    static boolean isDisconnect(Throwable error) {
        return anyCause(error, Failures::isDisconnectItself);
    }

    /** Whether a handler tried to go on with an exchange that had been answered for it. */
    static boolean isLateWrite(Throwable error) {
        return anyCause(error, link -> says(link, LATE_WRITES));
    }

    /** Whether something that the work called ran out of time. */
    static boolean isTimeout(Throwable error) {
        return Ending.find(error)
                        .filter(ending -> ending.reason() == Reason.TIMED_OUT)
                        .isPresent()
                || anyCause(
                        error,
                        link -> is504(link)
                                || link instanceof TimeoutException
                                || link instanceof SocketTimeoutException
                                || (link instanceof ReplyException reply
                                        && reply.failureType() == ReplyFailure.TIMEOUT));
    }

    /** Whether the work met a limit, as when a limiter's line is full. */
    static boolean isOverload(Throwable error) {
        return Ending.find(error)
                .filter(ending -> ending.reason() == Reason.RESOURCE_EXHAUSTED)
                .isPresent();
    }

    /** Notes that an error is what a caller made of a 504. */
    static void noteMadeOf504(Throwable error) {
        if (!isDisconnect(error)) { // Vert.x shares one instance of those among all connections
            MADE_OF_504.add(error);
        }
    }

    /** Runs some clean-up that is needless, and refused, once Vert.x or a worker's context has closed. */
    static void unlessVertxHasClosed(Runnable cleanUp) {
        try {
            cleanUp.run();
        } catch (RejectedExecutionException closed) {
            // Closing has cleaned up everything.
        }
    }

    private static boolean is504(Throwable link) {
        return (link instanceof ReplyException reply && reply.failureCode() == Refusal.TIMED_OUT.code)
                || (link instanceof VertxException && messageOf(link).startsWith(UNEXPECTED_504))
                || MADE_OF_504.contains(link);
    }

    private static boolean isDisconnectItself(Throwable link) {
        return link instanceof HttpClosedException
                || link instanceof StreamResetException
                || link instanceof ClosedChannelException
                || link.getClass() == SocketException.class
                || (link instanceof IOException
                        && (messageOf(link).contains("Connection reset")
                                || messageOf(link).contains("Broken pipe")))
                || says(link, DISCONNECTS)
                || NETTYS_DISCONNECTS.contains(link.getClass().getName());
    }

    private static boolean says(Throwable link, Set<String> messages) {
        return (link instanceof IllegalStateException
                        || link.getClass().getName().startsWith("io.vertx."))
                && messages.contains(messageOf(link));
    }

    private static String messageOf(Throwable link) {
        return String.valueOf(link.getMessage());
    }

    private static boolean anyCause(Throwable error, Predicate<Throwable> test) {
        Throwable link = error;
        for (int i = 0; link != null && i < MAX_CAUSES; i++, link = link.getCause()) {
            if (test.test(link)) {
                return true;
            }
        }
        return false;
    }
}
