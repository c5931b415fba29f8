package dev.lease.vertx;

import io.vertx.core.Future;
import io.vertx.core.http.HttpClientAgent;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.RequestOptions;
import java.util.Locale;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Makes the requests that follow a call's redirects, since those that Vert.x makes itself are out of reach. */
final class Redirects {
    private final RequestOptions first;
    private final Function<RequestOptions, Future<HttpClientRequest>> connect;

    private volatile Function<HttpClientResponse, @Nullable Future<HttpClientRequest>> rule = this::withinOrigin;

    Redirects(RequestOptions first, Function<RequestOptions, Future<HttpClientRequest>> connect) {
        this.first = first;
        this.connect = connect;
    }

    /** Uses the caller's own rule, or follows nothing if that is null. */
    void use(@Nullable Function<HttpClientResponse, @Nullable Future<HttpClientRequest>> own) {
        rule = own == null ? redirect -> null : own;
    }

    /** Returns the next request, once the redirect has ended; or null if the caller is to have the redirect itself. */
    @Nullable
    Future<HttpClientRequest> follow(HttpClientResponse redirect) {
        Future<HttpClientRequest> next = rule.apply(redirect);
        return next == null ? null : redirect.end().transform(ended -> next);
    }

    /** The client may have been built with rules for which servers it goes to, and they cannot be read. */
    private @Nullable Future<HttpClientRequest> withinOrigin(HttpClientResponse redirect) {
        Future<RequestOptions> proposed = HttpClientAgent.DEFAULT_REDIRECT_HANDLER.apply(redirect);
        if (proposed == null) {
            return null;
        }
        return proposed.compose(next -> {
            if (!hasOrigin(redirect.request().absoluteURI(), next)) {
                throw new IllegalStateException("a redirect to another scheme, host or port is not followed under a"
                        + " lease. Give the request a redirectHandler, or use WebClientLeases");
            }
            return redirect.end()
                    .compose(ended -> connect.apply(new RequestOptions(first)
                            .setMethod(next.getMethod())
                            .setURI(next.getURI())
                            .setHeaders(next.getHeaders())));
        });
    }

    private static boolean hasOrigin(String uri, RequestOptions next) {
        String from = uri.toLowerCase(Locale.ROOT);
        String host = ((next.isSsl() ? "https://" : "http://") + next.getHost()).toLowerCase(Locale.ROOT);
        return from.startsWith(host + ":" + next.getPort() + "/")
                || (next.getPort() == (next.isSsl() ? 443 : 80) && from.startsWith(host + "/"));
    }
}
