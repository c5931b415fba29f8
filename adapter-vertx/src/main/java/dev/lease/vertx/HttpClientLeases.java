package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Future;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.RequestOptions;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Sends HTTP requests under a lease. The lease covers the wait for a pooled connection, the request and the whole body
 * of the response. Its end resets the exchange: HTTP/2 sends {@code RST_STREAM} with {@code CANCEL}, and HTTP/1.1 closes
 * the connection. The time remaining goes out in the policy's headers, worked out as the request is sent. For
 * a {@code WebClient}, use {@link WebClientLeases}.
 *
 * <p>A body that breaks off is not passed on as a whole one. If the stream given to {@code request.send} fails, the
 * exchange is reset and fails with that error. If the response fails while {@code pipeTo} or {@code send} copies it to
 * another HTTP message, that message is reset, unless it is a server's response that has not begun.
 *
 * <p>A request that is told to follow redirects follows those to its own scheme, host and port, each under the lease and
 * with the time then left. It fails at any other, unless it has a {@code redirectHandler} of its own to make the next
 * request: Vert.x does not reveal the client's rules for leaving a server.
 */
public final class HttpClientLeases {
    private HttpClientLeases() {}

    /**
     * {@return the result of one exchange, or a {@link dev.lease.LeaseEndedException} if the lease ends first} Nothing
     * is sent under a lease that has ended or has no time left to send.
     *
     * @param <T> the result's type
     * @param lease the caller's lease
     * @param policy the headers that carry the time remaining, and the allowance for the network
     * @param client the client
     * @param options the request, which is not changed
     * @param exchange sends the request and reads the response, as {@code request ->
     *     request.send().compose(HttpClientResponse::body)} does. If it fails before the body has ended, the exchange is
     *     reset; if it succeeds, the lease still covers the rest of the body
     * @throws IllegalArgumentException if the options follow redirects, which would promise the client's own rules for
     *     them. Call {@code setFollowRedirects} on the request instead
     */
    public static <T extends @Nullable Object> Future<T> request(
            Lease lease,
            DeadlinePolicy policy,
            HttpClient client,
            RequestOptions options,
            Function<? super HttpClientRequest, ? extends Future<? extends T>> exchange) {
        return request(lease, policy, client, options, exchange, late -> {});
    }

    /**
     * {@return {@link #request(Lease, DeadlinePolicy, HttpClient, RequestOptions, Function)}, with a discard hook}
     *
     * @param <T> the result's type
     * @param lease the caller's lease
     * @param policy the headers that carry the time remaining, and the allowance for the network
     * @param client the client
     * @param options the request, which is not changed
     * @param exchange sends the request and reads the response
     * @param discard receives a result that lost to the lease
     * @throws IllegalArgumentException if the options follow redirects
     */
    public static <T extends @Nullable Object> Future<T> request(
            Lease lease,
            DeadlinePolicy policy,
            HttpClient client,
            RequestOptions options,
            Function<? super HttpClientRequest, ? extends Future<? extends T>> exchange,
            Consumer<? super T> discard) {
        requireNonNull(policy, "policy");
        requireNonNull(client, "client");
        requireNonNull(exchange, "exchange");
        if (Boolean.TRUE.equals(requireNonNull(options, "options").getFollowRedirects())) {
            throw new IllegalArgumentException("options must not follow redirects, because Vert.x would follow them"
                    + " outside the lease. Call setFollowRedirects(true) on the request for those within one server,"
                    + " or use WebClientLeases for all of them");
        }
        return FutureRun.<T>observing(lease, discard)
                .start(unused ->
                        ClientExchange.open(lease, policy, client, options).compose(opened -> opened.<T>run(exchange)));
    }
}
