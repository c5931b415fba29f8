package dev.lease.examples.processes;

import dev.lease.examples.grpc.Quotes;
import dev.lease.grpc.GrpcLeases;
import dev.lease.vertx.HttpServerLeases;
import dev.lease.vertx.VertxLeases;
import dev.lease.wire.DeadlinePolicy;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpServer;
import java.net.InetAddress;
import java.net.InetSocketAddress;

/** The first hop: Vert.x HTTP in, gRPC out. */
final class EdgeProcess {
    private EdgeProcess() {}

    public static void main(String[] arguments) {
        Hop hop = new Hop(arguments);
        Vertx vertx = Vertx.vertx();
        Quotes.Stub middle = Quotes.newBlockingStub(
                NettyChannelBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), hop.nextPort()))
                        .usePlaintext()
                        .intercept(GrpcLeases.clientInterceptor())
                        .build());
        HttpServer server = vertx.createHttpServer()
                .requestHandler(HttpServerLeases.handler(hop.root(), DeadlinePolicy.standard(), (lease, request) -> {
                    String name = request.path().substring(1);
                    hop.arrived(name, lease);
                    return VertxLeases.blockingFuture(lease, vertx, child -> middle.quote(name))
                            .compose(answer -> request.response().end(answer));
                }))
                .listen(0, Hop.HOST)
                .await();
        hop.report("listening", server.actualPort());
    }
}
