package dev.lease.vertx;

import io.vertx.core.AsyncResult;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientRequest;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Hands a request's body to Vert.x as fast as it is sent, because what Vert.x has been given cannot be taken back. */
final class PacedBody {
    /*
     * The fields are guarded by `this`, and neither Vert.x nor a user's code is called under that lock. The thread that
     * turns `pumping` on is the only one that writes, which keeps the slices in order.
     */

    private static final int SLICE = 64 * 1024;
    private static final int WINDOW = 2 * SLICE;

    /** Only the last slice of a write has its future. */
    private record Slice(
            @Nullable Buffer data, boolean ends, @Nullable CompletableFuture<@Nullable Void> written) {
        int length() {
            return data == null ? 0 : data.length();
        }
    }

    private final Queue<Slice> waiting = new ArrayDeque<>();
    private final HttpClientRequest request;
    private final Origin origin;
    private final Supplier<@Nullable Throwable> veto;

    private int window = WINDOW;
    private long inFlight;
    private boolean begun;
    private boolean ended;
    private boolean pumping;
    private boolean owesDrain;
    private @Nullable Throwable failure;
    private @Nullable Handler<@Nullable Void> drainHandler;

    /** The veto is asked before each slice, and returns why it may not be written, or null. */
    PacedBody(HttpClientRequest request, Origin origin, Supplier<@Nullable Throwable> veto) {
        this.request = request;
        this.origin = origin;
        this.veto = veto;
    }

    Future<@Nullable Void> write(@Nullable Buffer data, boolean ends) {
        CompletableFuture<@Nullable Void> written = new CompletableFuture<>();
        int length = data == null ? 0 : data.length();
        boolean whole;
        synchronized (this) {
            if (failure != null || ended) {
                return Future.failedFuture(
                        failure == null ? new IllegalStateException("Request already complete") : failure);
            }
            whole = ends && !begun;
            begun = true;
            ended = ends;
        }
        if (whole
                && length > SLICE
                && !request.isChunked()
                && !request.headers().contains("content-length")) {
            request.headers().set("content-length", String.valueOf(length));
        }
        synchronized (this) {
            int from = 0;
            for (; data != null && length - from > SLICE; from += SLICE) {
                waiting.add(new Slice(data.slice(from, from + SLICE), false, null));
            }
            waiting.add(new Slice(data == null ? null : data.slice(from, length), ends, written));
        }
        pump();
        return origin.futureOf(written);
    }

    synchronized void headSent() {
        begun = true;
    }

    synchronized boolean isFull() {
        return failure == null && (!waiting.isEmpty() || inFlight >= window);
    }

    synchronized boolean hasFailed() {
        return failure != null;
    }

    synchronized void setWindow(int bytes) {
        window = Math.max(1, bytes);
    }

    synchronized void onDrain(@Nullable Handler<@Nullable Void> handler) {
        drainHandler = handler;
    }

    /** Drops what is waiting, and refuses what follows. */
    void fail(Throwable error) {
        List<Slice> dropped;
        synchronized (this) {
            if (failure == null) {
                failure = error;
            }
            dropped = List.copyOf(waiting);
            waiting.clear();
        }
        dropped.forEach(slice -> settle(slice, error));
    }

    private void pump() {
        synchronized (this) {
            if (pumping) {
                return;
            }
            pumping = true;
        }
        for (Slice slice = next(); slice != null; slice = next()) {
            send(slice);
        }
        Handler<@Nullable Void> drained = drainHandlerIfOwed();
        if (drained != null) {
            origin.run(() -> drained.handle(null));
        }
    }

    private synchronized @Nullable Slice next() {
        Slice slice = inFlight < window ? waiting.poll() : null;
        if (slice == null) {
            pumping = false;
        } else {
            inFlight += slice.length();
        }
        owesDrain |= isFull();
        return slice;
    }

    private synchronized @Nullable Handler<@Nullable Void> drainHandlerIfOwed() {
        if (!owesDrain || isFull() || ended || failure != null) {
            return null;
        }
        owesDrain = false;
        return drainHandler;
    }

    private void send(Slice slice) {
        Future<?> sending;
        try {
            Throwable refusal = veto.get();
            sending = refusal == null ? handOver(slice) : Future.failedFuture(refusal);
        } catch (RuntimeException refused) {
            sending = Future.failedFuture(refused);
        }
        sending.onComplete(result -> sent(slice, result));
    }

    private Future<?> handOver(Slice slice) {
        if (slice.data() == null) {
            return request.end();
        }
        return slice.ends() ? request.end(slice.data()) : request.write(slice.data());
    }

    /** A slice that a reset took with it fails for the reason of that reset. */
    private void sent(Slice slice, AsyncResult<?> result) {
        Throwable error = result.cause();
        synchronized (this) {
            inFlight -= slice.length();
            if (error != null && failure != null) {
                error = failure;
            }
        }
        if (error != null) {
            fail(error);
        }
        settle(slice, error);
        pump();
    }

    private static void settle(Slice slice, @Nullable Throwable error) {
        CompletableFuture<@Nullable Void> written = slice.written();
        if (written == null) {
            return;
        }
        if (error == null) {
            written.complete(null);
        } else {
            written.completeExceptionally(error);
        }
    }
}
