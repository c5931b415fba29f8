package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.wire.DeadlinePolicy;
import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandler;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Sends requests through an {@link HttpClient} under a lease, which covers the connection, the headers and the body.
 * The lease's end aborts the exchange. Apart from that, the two methods behave as the client's own do. Instances are
 * immutable.
 *
 * <p>The time remaining goes out in a header, or the {@linkplain HttpRequest#timeout() request's own timeout} if that is
 * shorter. A header that the request already has is replaced if the lease has a deadline, and otherwise left alone.
 *
 * <p>A streaming body stays bound until it has been received or closed, so keep the lease open while reading. If the
 * lease ends first, a publisher fails with a {@link LeaseEndedException}, and a stream with an I/O exception whose cause
 * is one: {@link dev.lease.Ending#find} recognises both.
 *
 * <p>This is the only part of the library that needs the module {@code java.net.http}.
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
     * @param request the request
     * @param handler makes the body
     * @return the response
     * @throws LeaseEndedException if the lease ended first, or had too little time left for the request to be sent
     * @throws IOException if the exchange or the handler failed
     * @throws InterruptedException if this thread was interrupted first; the exchange is aborted
     */
    public <T extends @Nullable Object> HttpResponse<T> send(Lease lease, HttpRequest request, BodyHandler<T> handler)
            throws IOException, InterruptedException {
        return new HttpExchange<>(lease, request, handler).send(client, policy);
    }

    /**
     * {@return the future response to a request} It fails with a {@link LeaseEndedException} if the lease ends first, or
     * has too little time left for the request to be sent. Completing it in any way, as {@code cancel(false)} and {@code
     * orTimeout} do, aborts the exchange. So does {@code cancel(true)} on a stage that depends on it.
     *
     * @param <T> the body's type
     * @param lease covers the whole exchange, and is never ended from here
     * @param request the request
     * @param handler makes the body
     */
    public <T extends @Nullable Object> CompletableFuture<HttpResponse<T>> sendAsync(
            Lease lease, HttpRequest request, BodyHandler<T> handler) {
        return new HttpExchange<>(lease, request, handler).start(client, policy);
    }
}
