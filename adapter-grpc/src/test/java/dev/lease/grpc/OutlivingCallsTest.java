package dev.lease.grpc;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.grpc.Loopback.UNARY;
import static java.time.Duration.ofMinutes;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptors;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.ServerCallHandler;
import io.grpc.Status;
import io.grpc.Status.Code;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Calls that a handler makes, in its own context, to a backend. The incoming call has an hour. */
@ExtendWith(LeaseExtension.class)
class OutlivingCallsTest {
    @Order(1)
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    @RegisterExtension
    final Loopback loopback = new Loopback();

    private final BlockingQueue<Arrival> arrivals = new LinkedBlockingQueue<>();
    private Channel backend;
    private Replies client;
    private Arrival incoming;

    private record Arrival(Lease lease, Context context, StreamObserver<String> responses) {
        void answer() {
            responses.onNext("answer");
            responses.onCompleted();
        }

        long minutesLeft() {
            return context.getDeadline() == null ? -1 : context.getDeadline().timeRemaining(MINUTES);
        }
    }

    enum Path {
        BIND,
        INTERCEPTOR,
        BOTH,
        TO_CONTEXT,
        BIND_INSIDE_TO_CONTEXT
    }

    @BeforeEach
    void receiveACall(Lease root) throws Exception {
        ServerCallHandler<String, String> handler = ServerCalls.asyncUnaryCall(
                (request, responses) -> arrivals.add(new Arrival(Lease.current(), Context.current(), responses)));
        backend = loopback.serve(UNARY, handler);
        client = Replies.ask(
                loopback.serve(UNARY, handler, GrpcLeases.serverInterceptor(root)),
                UNARY,
                CallOptions.DEFAULT.withDeadlineAfter(1, HOURS));
        incoming = next(arrivals);
    }

    @ParameterizedTest
    @EnumSource
    void aCallUnderAGraceHasTheLongerDeadlineAndSurvivesTheCancel(Path path) throws Exception {
        try (CancellableLease cleanUp = incoming.lease().withGrace(ofMinutes(30))) {
            Replies before = call(path, cleanUp);
            Arrival arrival = next(arrivals);
            assertEquals(89, arrival.minutesLeft());
            cancelIncoming();
            arrival.answer();
            assertEquals(Code.OK, before.status().getCode());

            Replies after = call(path, cleanUp);
            next(arrivals).answer();
            assertEquals(Code.OK, after.status().getCode());
        }
    }

    @ParameterizedTest
    @EnumSource
    void aDetachedCallHasNoDeadlineAndSurvivesTheResponse(Path path) throws Exception {
        Replies audit = call(path, incoming.lease().detached());
        Arrival arrival = next(arrivals);
        incoming.answer();
        assertEquals(Code.OK, client.status().getCode());
        arrival.answer();

        assertEquals(-1, arrival.minutesLeft());
        assertEquals(Code.OK, audit.status().getCode());
    }

    @ParameterizedTest
    @EnumSource
    void aCallUnderTheHandlersOwnLeaseEndsWithIt(Path path) throws Exception {
        Replies replies = call(path, incoming.lease());
        assertEquals(59, next(arrivals).minutesLeft());
        cancelIncoming();

        assertEquals(Code.CANCELLED, replies.status().getCode());
    }

    @ParameterizedTest
    @EnumSource
    void aLeaseFromAPlainHandlersContextCanBeOutlivedToo(Path path) throws Exception {
        receiveOnAPlainServer();
        Replies own = call(path, incoming.lease());
        assertEquals(59, next(arrivals).minutesLeft());
        aCallUnderAGraceHasTheLongerDeadlineAndSurvivesTheCancel(path);
        assertEquals(Code.CANCELLED, own.status().getCode());

        receiveOnAPlainServer();
        aDetachedCallHasNoDeadlineAndSurvivesTheResponse(path);
    }

    @Test
    void butAnotherContextKeepsItsDeadlineAndItsCancellation(Lease root) throws Exception {
        receiveOnAPlainServer();
        Channel channel = GrpcLeases.bind(incoming.lease().detached(), backend);
        try (Context.CancellableContext other = GrpcLeases.toContext(root.withTimeout(ofMinutes(5)), Context.ROOT)) {
            Replies replies = other.call(() -> Replies.ask(channel, UNARY));
            assertEquals(4, next(arrivals).minutesLeft());
            cancelIncoming();
            other.cancel(Status.ABORTED.asException());

            assertEquals(Code.ABORTED, replies.status().getCode());
            assertEquals(
                    Code.ABORTED,
                    other.call(() -> Replies.ask(channel, UNARY)).status().getCode());
        }
    }

    @Test
    void theEndOfTheGraceEndsTheCall(ManualClock clock) throws Exception {
        Replies replies = call(Path.BIND, incoming.lease().withGrace(ofMinutes(1)));
        next(arrivals);
        cancelIncoming();
        clock.advance(ofMinutes(1));

        assertEquals(incoming.lease().ending(), Ending.find(replies.status().asException()));
    }

    @Test
    void aLeaseFromElsewhereLeavesTheContextInCharge() throws Exception {
        Replies replies = call(Path.INTERCEPTOR, Lease.background());
        assertEquals(59, next(arrivals).minutesLeft());
        cancelIncoming();

        assertEquals(Code.CANCELLED, replies.status().getCode());
    }

    @Test
    void whatTheHandlerAddsToItsContextStillApplies(Lease root) throws Exception {
        Channel channel = GrpcLeases.bind(incoming.lease().detached(), backend);
        try (Context.CancellableContext own =
                GrpcLeases.toContext(root.withTimeout(ofMinutes(5)), incoming.context())) {
            Replies replies = own.call(() -> Replies.ask(channel, UNARY));
            assertEquals(4, next(arrivals).minutesLeft());
            own.cancel(Status.ABORTED.asException());
            assertEquals(Code.ABORTED, replies.status().getCode());
        }
        Context.CancellableContext forked = incoming.context().fork().withCancellation();
        Replies replies = forked.call(() -> Replies.ask(channel, UNARY));
        next(arrivals);
        incoming.answer();
        forked.close();
        assertEquals(Code.CANCELLED, replies.status().getCode());
    }

    @Test
    void theListenerRunsInTheCallersContext() throws Exception {
        BlockingQueue<Context> contexts = new LinkedBlockingQueue<>();
        ClientCall<String, String> call = incoming.context()
                .call(() -> GrpcLeases.bind(incoming.lease(), backend).newCall(UNARY, CallOptions.DEFAULT));
        call.start(
                new ClientCall.Listener<>() {
                    @Override
                    public void onClose(Status status, Metadata trailers) {
                        contexts.add(Context.current());
                    }
                },
                new Metadata());
        cancelIncoming();

        assertSame(incoming.context(), next(contexts));
    }

    private Replies call(Path path, Lease lease) throws Exception {
        Channel intercepted = ClientInterceptors.intercept(backend, GrpcLeases.clientInterceptor());
        return incoming.context().call(() -> switch (path) {
            case BIND -> Replies.ask(GrpcLeases.bind(lease, backend), UNARY);
            case INTERCEPTOR -> lease.call(() -> Replies.ask(intercepted, UNARY));
            case BOTH -> Replies.ask(GrpcLeases.bind(lease, intercepted), UNARY);
            case TO_CONTEXT -> GrpcLeases.toContext(lease).call(() -> Replies.ask(backend, UNARY));
            case BIND_INSIDE_TO_CONTEXT ->
                GrpcLeases.toContext(incoming.lease()).call(() -> Replies.ask(GrpcLeases.bind(lease, backend), UNARY));
        });
    }

    private void receiveOnAPlainServer() throws InterruptedException {
        client = Replies.ask(backend, UNARY, CallOptions.DEFAULT.withDeadlineAfter(1, HOURS));
        Arrival plain = next(arrivals);
        incoming = new Arrival(GrpcLeases.fromContext(plain.context()), plain.context(), plain.responses());
    }

    private void cancelIncoming() throws InterruptedException {
        BlockingQueue<Ending> ended = new LinkedBlockingQueue<>();
        incoming.lease().onEnd(ended::add);
        client.call.cancel("never mind", null);
        next(ended);
    }
}
