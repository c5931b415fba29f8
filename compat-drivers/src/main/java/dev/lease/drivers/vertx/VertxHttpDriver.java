package dev.lease.drivers.vertx;

import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.STOP_SIGNAL;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.vertx.HttpClientLeases;
import dev.lease.vertx.HttpServerLeases;
import dev.lease.vertx.VertxLeases;
import dev.lease.vertx.WebClientLeases;
import dev.lease.vertx.WebLeases;
import io.netty.handler.codec.http2.Http2Error;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.Handler;
import io.vertx.core.Promise;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpClient;
import io.vertx.core.http.HttpClientOptions;
import io.vertx.core.http.HttpClientRequest;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpResponseExpectation;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.HttpServerOptions;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpVersion;
import io.vertx.core.http.PoolOptions;
import io.vertx.core.http.RequestOptions;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.client.HttpResponse;
import java.util.Optional;
import java.util.function.Function;

/** The client calling a server over loopback. Its native cancellation is the request's own. */
abstract class VertxHttpDriver extends Driver {
    private static final Future<Integer> CORE = deploy(VertxHttpDriver::core).port();
    private static final Future<Integer> WEB = deploy(VertxHttpDriver::web).port();

    static final class CoreHttp1 extends VertxHttpDriver {
        CoreHttp1() {
            super("Vert.x HTTP/1.1", HttpVersion.HTTP_1_1, false);
        }
    }

    static final class CoreHttp2 extends VertxHttpDriver {
        CoreHttp2() {
            super("Vert.x HTTP/2", HttpVersion.HTTP_2, false);
        }
    }

    static final class WebHttp1 extends VertxHttpDriver {
        WebHttp1() {
            super("vertx-web HTTP/1.1", HttpVersion.HTTP_1_1, true);
        }
    }

    static final class WebHttp2 extends VertxHttpDriver {
        WebHttp2() {
            super("vertx-web HTTP/2", HttpVersion.HTTP_2, true);
        }
    }

    static final class WebClientHttp1 extends ThroughWebClient {
        WebClientHttp1() {
            super("Vert.x WebClient HTTP/1.1", HttpVersion.HTTP_1_1);
        }
    }

    static final class WebClientHttp2 extends ThroughWebClient {
        WebClientHttp2() {
            super("Vert.x WebClient HTTP/2", HttpVersion.HTTP_2);
        }
    }

    abstract static class ThroughWebClient extends VertxHttpDriver {
        ThroughWebClient(String name, HttpVersion version) {
            super(name, version, true);
            lacks("a WebClient gives out only a future, which cannot be cancelled", NATIVE_CANCEL);
        }

        @Override
        Launch call(Future<Integer> listening, Lease lease, Probe probe) {
            return Loops.onEventLoop(() -> Loops.onCaller(listening)
                    .compose(port -> WebClientLeases.wrap(lease, Loops.POLICY, client)
                            .get(port, "127.0.0.1", "/?" + probe.id())
                            .send())
                    .expecting(HttpResponseExpectation.SC_OK)
                    .map(HttpResponse::bodyAsString));
        }
    }

    private record Server(Future<String> deployment, Future<Integer> port) {}

    final HttpClient client;
    private final boolean routed;

    private VertxHttpDriver(String name, HttpVersion version, boolean routed) {
        super(name, Shape.RESULT);
        lacks("only a header and a reset cross the wire", SAME_PROCESS, STOP_SIGNAL, TIMEOUT);
        lacks("a value that loses on the server is never sent", DISCARD);
        this.routed = routed;
        this.client = Loops.VERTX.createHttpClient(
                new HttpClientOptions().setProtocolVersion(version).setHttp2ClearTextUpgrade(false),
                new PoolOptions().setHttp1MaxSize(64));
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return call(routed ? WEB : CORE, lease, probe);
    }

    @Override
    protected Optional<Launch> prepareForShutdown(Lease lease, Probe probe) {
        return Optional.of(receiver -> {
            Server server = deploy(routed ? VertxHttpDriver::web : VertxHttpDriver::core);
            call(server.port(), lease, probe).start(receiver);
            return () -> server.deployment().onSuccess(Loops.VERTX::undeploy);
        });
    }

    Launch call(Future<Integer> listening, Lease lease, Probe probe) {
        return receiver -> {
            Promise<HttpClientRequest> sent = Promise.promise();
            Function<HttpClientRequest, Future<String>> exchange = request -> {
                Future<HttpClientResponse> response = request.send();
                sent.complete(request);
                return response.expecting(HttpResponseExpectation.SC_OK)
                        .compose(HttpClientResponse::body)
                        .map(Buffer::toString);
            };
            Loops.onEventLoop(() -> Loops.onCaller(listening)
                            .compose(port -> HttpClientLeases.request(
                                    lease,
                                    Loops.POLICY,
                                    client,
                                    new RequestOptions()
                                            .setHost("127.0.0.1")
                                            .setPort(port)
                                            .setURI("/?" + probe.id()),
                                    exchange)))
                    .start(receiver);
            // Off its event loop, a cancel that crosses with the response leaves Vert.x's own future pending.
            return () -> Loops.onCaller(sent.future()).onSuccess(request -> request.reset(Http2Error.CANCEL.code()));
        };
    }

    private static Server deploy(Function<Lease, Handler<HttpServerRequest>> handler) {
        Promise<Integer> port = Promise.promise();
        Future<String> deployment = VertxLeases.deploy(
                Lease.background(),
                Loops.VERTX,
                new DeploymentOptions(),
                lease -> context -> context.owner()
                        .createHttpServer(
                                new HttpServerOptions().setHttp2RstFloodMaxRstFramePerWindow(Integer.MAX_VALUE))
                        .requestHandler(handler.apply(lease))
                        .listen(0, "127.0.0.1")
                        .map(HttpServer::actualPort)
                        .onComplete(port));
        return new Server(deployment, port.future());
    }

    private static Handler<HttpServerRequest> core(Lease server) {
        return HttpServerLeases.handler(server, Loops.POLICY, VertxHttpDriver::answer);
    }

    private static Handler<HttpServerRequest> web(Lease server) {
        Router router = Router.router(Loops.VERTX);
        router.route()
                .handler(WebLeases.handler(server, Loops.POLICY))
                .handler(context ->
                        answer(WebLeases.lease(context), context.request()).onFailure(context::fail))
                .failureHandler(WebLeases.failureHandler());
        return router.errorHandler(500, context -> LeaseErrors.report(context.failure()));
    }

    private static Future<?> answer(Lease lease, HttpServerRequest request) {
        return Loops.serve(request.query(), lease).compose(request.response()::end);
    }
}
