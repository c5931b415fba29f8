package dev.lease.examples.grpc;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.grpc.GrpcLeases;
import dev.lease.tck.LeaseExtension;
import dev.lease.wire.DeadlinePolicy;
import io.grpc.Context;
import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.StatusRuntimeException;
import io.grpc.netty.shaded.io.grpc.netty.NettyChannelBuilder;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class GrpcRecipesTest {
    private final BlockingQueue<Runnable> leftBehind = new LinkedBlockingQueue<>();
    private final Executor executor = leftBehind::add;
    private boolean auditWasActive;
    private Server server;
    private ManagedChannel channel;

    @BeforeEach
    void start(Lease service) throws IOException {
        SocketAddress address = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
        // snippet: grpc-server
        DeadlinePolicy policy = DeadlinePolicy.standard().withCap(Duration.ofMinutes(5));
        server = NettyServerBuilder.forAddress(address)
                .addService(Quotes.service(this::quote))
                .intercept(GrpcLeases.serverInterceptor(service, policy))
                .build()
                .start();
        // end snippet
        channel = connect(server.getListenSockets().getFirst());
    }

    private static ManagedChannel connect(SocketAddress address) {
        // snippet: grpc-channel
        ManagedChannel channel = NettyChannelBuilder.forAddress(address)
                .usePlaintext()
                .intercept(GrpcLeases.clientInterceptor())
                .build();
        // end snippet
        return channel;
    }

    @AfterEach
    void stop() throws InterruptedException {
        channel.shutdownNow();
        server.shutdownNow().awaitTermination(30, SECONDS);
    }

    private void quote(String item, StreamObserver<String> responses) {
        // snippet: grpc-detach
        executor.execute(GrpcLeases.detach(this::writeAuditRecord));
        // end snippet
        // snippet: grpc-handler
        Lease lease = Lease.current();
        responses.onNext(price(lease, item));
        responses.onCompleted();
        // end snippet
    }

    private static String price(Lease lease, String item) {
        return item + " within "
                + (lease.remaining().orElseThrow().toMinutes() < 2 ? "the caller's budget" : "the cap");
    }

    private void writeAuditRecord() {
        auditWasActive = Lease.current().isActive() && !Context.current().isCancelled();
    }

    @Test
    void aCallCarriesItsLease(Lease parent, ManualClock clock) {
        Lease lease = parent.withTimeout(Duration.ofMinutes(1));
        assertEquals("tea within the caller's budget", quoteUnder(lease));
        assertEquals("tea within the cap", quoteUnder(parent));

        clock.advance(Duration.ofMinutes(1));
        StatusRuntimeException error = assertThrows(StatusRuntimeException.class, () -> quoteUnder(lease));
        assertEquals(Reason.TIMED_OUT, Ending.find(error).orElseThrow().reason());
    }

    private String quoteUnder(Lease lease) {
        Quotes.Stub stub = Quotes.newBlockingStub(channel);
        // snippet: grpc-call
        String price = stub.withOption(GrpcLeases.LEASE, lease).quote("tea");
        // end snippet
        return price;
    }

    @Test
    void aBoundChannelCarriesItsLease(Lease parent) {
        Lease lease = parent.withTimeout(Duration.ofMinutes(1));
        // snippet: grpc-bind
        String price = Quotes.newBlockingStub(GrpcLeases.bind(lease, channel)).quote("tea");
        // end snippet
        assertEquals("tea within the caller's budget", price);
    }

    @Test
    void contextsAndLeasesConvert(Lease parent) throws Exception {
        Lease lease = parent.withTimeout(Duration.ofMinutes(1));
        Quotes.Stub stub = Quotes.newBlockingStub(channel);
        String price;
        // snippet: grpc-to-context
        try (Context.CancellableContext context = GrpcLeases.toContext(lease)) {
            price = context.call(() -> stub.quote("tea"));
        }
        // end snippet
        assertEquals("tea within the caller's budget", price);

        try (Context.CancellableContext context = GrpcLeases.toContext(lease)) {
            assertEquals("jam within the caller's budget", context.call(() -> priceInContext("jam")));
        }
    }

    private static String priceInContext(String item) {
        // snippet: grpc-from-context
        try (CancellableLease lease = GrpcLeases.fromContext(Context.current())) {
            return price(lease, item);
        }
        // end snippet
    }

    @Test
    void aCallUnderAGraceOutlivesTheLease(Lease parent) {
        CancellableLease lease = parent.withCancel();
        lease.cancel();
        Quotes.Stub stub = Quotes.newBlockingStub(channel);
        String answer;
        // snippet: grpc-grace
        try (CancellableLease cleanUp = lease.withGrace(Duration.ofSeconds(30))) {
            answer = stub.withOption(GrpcLeases.LEASE, cleanUp).quote("refund");
        }
        // end snippet
        assertTrue(answer.startsWith("refund"));
    }

    @Test
    void detachedWorkOutlivesTheCall(Lease lease) {
        quoteUnder(lease);
        leftBehind.remove().run();
        assertTrue(auditWasActive);
    }
}
