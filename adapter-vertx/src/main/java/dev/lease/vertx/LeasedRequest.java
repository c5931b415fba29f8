package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.MultiMap;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.StreamResetException;
import io.vertx.core.streams.ReadStream;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The request that a caller is given: Vert.x's own, except that whatever would send something asks the lease first. */
final class LeasedRequest implements InvocationHandler {
    private final HttpClientRequest request;
    private final ClientExchange exchange;
    private final PacedBody body;
    private final Redirects redirects;

    private volatile @Nullable Handler<Throwable> exceptionHandler;

    private LeasedRequest(HttpClientRequest request, ClientExchange exchange, PacedBody body, Redirects redirects) {
        this.request = request;
        this.exchange = exchange;
        this.body = body;
        this.redirects = redirects;
    }

    static HttpClientRequest of(
            HttpClientRequest request, ClientExchange exchange, PacedBody body, Redirects redirects) {
        LeasedRequest handler = new LeasedRequest(request, exchange, body, redirects);
        request.exceptionHandler(handler::failed);
        return (HttpClientRequest) Proxy.newProxyInstance(
                HttpClientRequest.class.getClassLoader(), new Class<?>[] {HttpClientRequest.class}, handler);
    }

    @Override
    public @Nullable Object invoke(Object proxy, Method method, @Nullable Object @Nullable [] given) throws Throwable {
        @Nullable Object[] arguments = given == null ? Proxies.NO_ARGUMENTS : given;
        if (method.getReturnType().isInstance(proxy)) {
            configure(proxy, method, arguments);
            return proxy;
        }
        return switch (method.getName()) {
            case "response" -> exchange.response();
            case "write" -> body.write(dataOf(arguments), false);
            case "end" -> body.write(arguments.length == 0 ? null : dataOf(arguments), true);
            case "writeQueueFull" -> body.isFull();
            case "send" -> {
                if (arguments.length == 1 && method.getParameterTypes()[0] == ReadStream.class) {
                    yield sendStream((HttpClientRequest) proxy, requireNonNull(arguments[0], "body"));
                }
                if (method.isDefault()) {
                    yield InvocationHandler.invokeDefault(proxy, method, arguments);
                }
                exchange.onContext(() -> sendForm(proxy, method, arguments));
                yield exchange.response();
            }
            case "connect" -> {
                exchange.becomeTunnel();
                sendHead(proxy, method, arguments);
                yield exchange.response();
            }
            case "sendHead", "writeHead" -> sendHead(proxy, method, arguments);
            case "reset", "cancel" ->
                exchange.isUnsent() ? withdraw(method, arguments) : Proxies.forward(proxy, request, method, arguments);
            case "headers" -> exchange.isAborted() ? MultiMap.caseInsensitiveMultiMap() : request.headers();
            default -> Proxies.forward(proxy, request, method, arguments);
        };
    }

    /** A caller cannot know when the lease will end, so afterwards a setter does nothing, and does not throw. */
    @SuppressWarnings("unchecked") // each cast is to the parameter type of the method that is named
    private void configure(Object proxy, Method method, @Nullable Object[] arguments) throws Throwable {
        switch (method.getName()) {
            case "exceptionHandler" -> exceptionHandler = (Handler<Throwable>) arguments[0];
            case "drainHandler" -> body.onDrain((Handler<@Nullable Void>) arguments[0]);
            case "setWriteQueueMaxSize" -> body.setWindow((Integer) requireNonNull(arguments[0]));
            case "redirectHandler" ->
                redirects.use((Function<HttpClientResponse, @Nullable Future<HttpClientRequest>>) arguments[0]);
            default -> {
                if (!exchange.isAborted()) {
                    Proxies.forward(proxy, request, method, arguments);
                }
            }
        }
    }

    private @Nullable Object sendHead(Object proxy, Method method, @Nullable Object[] arguments) throws Throwable {
        Throwable refusal = exchange.beforeWrite();
        if (refusal != null) {
            return Future.failedFuture(refusal);
        }
        body.headSent();
        return Proxies.forward(proxy, request, method, arguments);
    }

    /** Vert.x would end the request when the source fails, and the server would take the part for the whole. */
    @SuppressWarnings("unchecked") // it is the parameter type of send
    private Future<HttpClientResponse> sendStream(HttpClientRequest proxy, Object source) {
        if (!proxy.headers().contains("content-length")) {
            proxy.setChunked(true);
        }
        ((ReadStream<Buffer>) source).pipe().endOnFailure(false).to(proxy).onFailure(error -> {
            if (!body.hasFailed()) { // a server may refuse the rest of an upload, and still be answering
                exchange.cancel(error);
            }
        });
        return exchange.response();
    }

    /** Vert.x paces a form itself, and will do so only on the request's context. */
    private void sendForm(Object proxy, Method method, @Nullable Object[] arguments) {
        try {
            sendHead(proxy, method, arguments);
        } catch (Throwable refused) {
            exchange.cancel(refused);
        }
    }

    private Future<?> withdraw(Method method, @Nullable Object[] arguments) {
        long code = arguments.length > 0 && arguments[0] instanceof Long given ? given : 0;
        exchange.cancel(
                arguments.length > 1 && arguments[1] instanceof Throwable cause
                        ? cause
                        : new StreamResetException(code));
        return Future.succeededFuture(method.getName().equals("cancel") ? true : null);
    }

    private void failed(Throwable error) {
        exchange.broke(error);
        Handler<Throwable> handler = exceptionHandler;
        if (handler != null) {
            handler.handle(error);
        }
    }

    private static Buffer dataOf(@Nullable Object[] arguments) {
        if (requireNonNull(arguments[0], "chunk") instanceof String text) {
            return arguments.length == 1
                    ? Buffer.buffer(text)
                    : Buffer.buffer(text, (String) requireNonNull(arguments[1], "enc"));
        }
        return (Buffer) requireNonNull(arguments[0]);
    }
}
