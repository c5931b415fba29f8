package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.streams.Pipe;
import io.vertx.core.streams.WriteStream;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import org.jspecify.annotations.Nullable;

/**
 * The response that a caller is given: Vert.x's own, except that a body fails if it ends after its lease has, and that one
 * which is cut off is passed on as cut off.
 */
final class LeasedResponse implements InvocationHandler {
    /*
     * Vert.x tells of a body's end by two futures and two handlers, and here all four follow `end`. Its other ways to read
     * a body are default methods built on those, so they are run on the proxy.
     *
     * Vert.x's pipeTo, which HttpServerResponse.send calls, ends its destination when the source fails. That closes a
     * file, as it should, but makes an HTTP message look complete.
     */

    private static final int CANCEL = 8;

    private final HttpClientResponse response;
    private final Future<Void> end;

    private volatile @Nullable Handler<Throwable> exceptionHandler;

    private LeasedResponse(HttpClientResponse response, Future<Void> end) {
        this.response = response;
        this.end = end;
    }

    /** @param end completes with the response's own end, as the caller is to see it */
    static HttpClientResponse of(HttpClientResponse response, Future<Void> end) {
        return (HttpClientResponse) Proxy.newProxyInstance(
                HttpClientResponse.class.getClassLoader(),
                new Class<?>[] {HttpClientResponse.class},
                new LeasedResponse(response, end));
    }

    @Override
    @SuppressWarnings("unchecked") // each cast is to the parameter type of the method that is named
    public @Nullable Object invoke(Object proxy, Method method, @Nullable Object @Nullable [] given) throws Throwable {
        @Nullable Object[] arguments = given == null ? Proxies.NO_ARGUMENTS : given;
        return switch (method.getName()) {
            case "end" -> end;
            case "body" -> {
                Future<Buffer> body = response.body();
                yield body.transform(read -> end.compose(inTime -> body));
            }
            case "endHandler" -> {
                onEnd((Handler<@Nullable Void>) arguments[0]);
                yield proxy;
            }
            case "exceptionHandler" -> {
                onException((Handler<Throwable>) arguments[0]);
                yield proxy;
            }
            case "pipeTo" ->
                pipeTo((HttpClientResponse) proxy, (WriteStream<Buffer>) requireNonNull(arguments[0], "dst"));
            default ->
                method.isDefault()
                        ? InvocationHandler.invokeDefault(proxy, method, arguments)
                        : Proxies.forward(proxy, response, method, arguments);
        };
    }

    private void onEnd(@Nullable Handler<@Nullable Void> handler) {
        response.endHandler(handler == null ? null : ended -> end.onComplete(handler, this::endedTooLate));
    }

    private void onException(@Nullable Handler<Throwable> handler) {
        response.exceptionHandler(
                handler == null ? null : error -> end.onComplete(whole -> handler.handle(error), handler));
        exceptionHandler = handler;
    }

    private void endedTooLate(Throwable ending) {
        Handler<Throwable> handler = exceptionHandler;
        if (handler != null) {
            handler.handle(ending);
        }
    }

    private static Future<Void> pipeTo(HttpClientResponse source, WriteStream<Buffer> destination) {
        Pipe<Buffer> pipe = source.pipe();
        if (destination instanceof HttpServerResponse onward) {
            return pipe.endOnFailure(false).to(onward).onFailure(error -> cutOff(onward));
        }
        if (destination instanceof HttpClientRequest onward) {
            return pipe.endOnFailure(false).to(onward).onFailure(error -> onward.reset(CANCEL, error));
        }
        return pipe.to(destination);
    }

    /** A response that has not begun is left for the caller, who can still answer with an error. */
    private static void cutOff(HttpServerResponse onward) {
        if (onward.headWritten() && !onward.ended() && !onward.closed()) {
            onward.reset(CANCEL);
        }
    }
}
