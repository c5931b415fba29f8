package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.http.HttpClient;
import io.vertx.ext.web.client.WebClient;
import io.vertx.ext.web.client.WebClientOptions;

/**
 * Gives a {@link WebClient} whose requests run under a lease, as {@link HttpClientLeases} describes. Only this class needs
 * {@code io.vertx:vertx-web-client}.
 *
 * <p>It starts from an {@link HttpClient}, because a {@code WebClient} that already exists offers no way to reach its
 * requests. The result is a cheap view of that client's pool: make one for each lease, and do not close it.
 *
 * <pre>{@code
 * WebClientLeases.wrap(lease, policy, httpClient).get("/quote").send()
 * }</pre>
 */
public final class WebClientLeases {
    private WebClientLeases() {}

    /**
     * {@return a web client whose requests carry the time remaining, and are reset when the lease ends} They then fail
     * with a {@link dev.lease.LeaseEndedException}. Each redirect is followed under the lease, by the client's own rules
     * and with the time then left.
     *
     * @param lease the caller's lease
     * @param policy the headers that carry the time remaining, and the allowance for the network
     * @param client a client that Vert.x made. Closing the result does not close it
     */
    public static WebClient wrap(Lease lease, DeadlinePolicy policy, HttpClient client) {
        return wrap(lease, policy, client, new WebClientOptions());
    }

    /**
     * {@return {@link #wrap(Lease, DeadlinePolicy, HttpClient)}, with options}
     *
     * @param lease the caller's lease
     * @param policy the headers that carry the time remaining, and the allowance for the network
     * @param client a client that Vert.x made. Closing the result does not close it
     * @param options as for {@link WebClient#wrap(HttpClient, WebClientOptions)}: the user agent and whether to follow
     *     redirects. The settings for connections are the client's
     */
    public static WebClient wrap(Lease lease, DeadlinePolicy policy, HttpClient client, WebClientOptions options) {
        return WebClient.wrap(
                LeasedClient.of(
                        requireNonNull(lease, "lease"),
                        requireNonNull(policy, "policy"),
                        requireNonNull(client, "client")),
                requireNonNull(options, "options"));
    }
}
