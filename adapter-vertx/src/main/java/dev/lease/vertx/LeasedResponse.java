package dev.lease.vertx;

import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.streams.Pipe;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import org.jspecify.annotations.Nullable;

/** The response that a caller is given: Vert.x's own, except that a body that is cut off is passed on as cut off. */
final class LeasedResponse implements InvocationHandler {
    /*
     * Vert.x's pipeTo, which HttpServerResponse.send calls, ends its destination when the source fails. That closes a
     * file, as it should, but makes an HTTP message look complete.
     */

    private static final int CANCEL = 8;

    private final HttpClientResponse response;

    private LeasedResponse(HttpClientResponse response) {
        this.response = response;
    }

    static HttpClientResponse of(HttpClientResponse response) {
        return (HttpClientResponse) Proxy.newProxyInstance(
                HttpClientResponse.class.getClassLoader(),
                new Class<?>[] {HttpClientResponse.class},
                new LeasedResponse(response));
    }

    @Override
    public @Nullable Object invoke(Object proxy, Method method, @Nullable Object @Nullable [] given) throws Throwable {
        @Nullable Object[] arguments = given == null ? Proxies.NO_ARGUMENTS : given;
        if (method.getName().equals("pipeTo")) {
            if (arguments[0] instanceof HttpServerResponse onward) {
                return pipe().to(onward).onFailure(error -> cutOff(onward));
            }
            if (arguments[0] instanceof HttpClientRequest onward) {
                return pipe().to(onward).onFailure(error -> onward.reset(CANCEL, error));
            }
        }
        return Proxies.forward(proxy, response, method, arguments);
    }

    private Pipe<Buffer> pipe() {
        return response.pipe().endOnFailure(false);
    }

    /** A response that has not begun is left for the caller, who can still answer with an error. */
    private static void cutOff(HttpServerResponse onward) {
        if (onward.headWritten() && !onward.ended() && !onward.closed()) {
            onward.reset(CANCEL);
        }
    }
}
