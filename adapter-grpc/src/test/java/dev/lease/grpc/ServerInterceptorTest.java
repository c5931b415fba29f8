package dev.lease.grpc;

import static dev.lease.fixtures.Waits.join;
import static dev.lease.fixtures.Waits.next;
import static dev.lease.grpc.Loopback.CHAT;
import static dev.lease.grpc.Loopback.DOWNLOAD;
import static dev.lease.grpc.Loopback.UNARY;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMinutes;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import dev.lease.wire.DeadlinePolicy;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientInterceptors;
import io.grpc.Context;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.Status;
import io.grpc.Status.Code;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.ServerCalls;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Our server against a plain grpc-java client. */
@ExtendWith(LeaseExtension.class)
class ServerInterceptorTest {
    private static final Key<String> REGION = Key.named("region");

    @Order(1)
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    @RegisterExtension
    final Loopback loopback = new Loopback();

    private final BlockingQueue<Handling> handlings = new LinkedBlockingQueue<>();
    private final BlockingQueue<String> events = new LinkedBlockingQueue<>();
    private DeadlinePolicy policy = DeadlinePolicy.standard();
    private CancellableLease server;

    private record Handling(Lease lease, Context context, StreamObserver<String> responses) {
        Reason reason() {
            return awaitEnd(lease);
        }
    }

    @BeforeEach
    void startServerLease(CancellableLease root) {
        server = root;
    }

    @Test
    void theHandlerHasTheClientsDeadlineAndTheServersValues() throws Exception {
        Replies.ask(unary(responses -> {}), UNARY, CallOptions.DEFAULT.withDeadlineAfter(1, HOURS));
        Handling handling = next(handlings);

        assertEquals(59, handling.lease().remaining().orElseThrow().toMinutes());
        assertEquals(Optional.of("north"), handling.lease().value(REGION));
        try (CancellableLease elsewhere = GrpcLeases.fromContext(handling.context())) {
            assertEquals(Optional.of("north"), elsewhere.value(REGION));
        }
        server.close();
    }

    @Test
    void aCallThatMerelyFinishedIsClosedWhateverItsStatus() throws Exception {
        assertFinishes(Code.OK, ServerInterceptorTest::answer);
        assertFinishes(Code.NOT_FOUND, responses -> responses.onError(Status.NOT_FOUND.asException()));
        assertFinishes(Code.UNKNOWN, responses -> {
            throw new IllegalStateException("a deliberate failure");
        });
    }

    @Test
    void anEndingThatTheHandlerFailsWithBecomesTheStatus() throws Exception {
        Lease expired = server.withTimeout(Duration.ZERO);
        assertFinishes(Code.DEADLINE_EXCEEDED, responses -> expired.ensureActive());
        assertFinishes(
                Code.DEADLINE_EXCEEDED,
                responses -> responses.onError(
                        new IOException(expired.ending().orElseThrow().toException())));
    }

    @Test
    void aClientsCancelReachesAHandlerThatIsStillRunning() throws Exception {
        Replies replies = Replies.ask(
                unary(responses -> {
                    events.add(awaitEnd(Lease.current()).name());
                    Lease.current().ensureActive();
                }),
                UNARY);
        next(handlings);
        replies.call.cancel("never mind", null);

        assertEquals("CANCELLED", next(events));
        assertTrue(server.isActive());
    }

    @Test
    void aLostConnectionCancelsTheLease() throws Exception {
        ManagedChannel channel = unary(responses -> {});
        Replies.ask(channel, UNARY);
        Handling handling = next(handlings);
        channel.shutdownNow();

        assertEquals(Reason.CANCELLED, handling.reason());
    }

    @Test
    void aServerThatIsStoppedLooksLikeACancel() throws Exception {
        Replies.ask(unary(responses -> {}), UNARY);
        Handling handling = next(handlings);
        loopback.stopServers();

        assertEquals(Reason.CANCELLED, handling.reason());
    }

    @Test
    void theCapEndsTheCallAndItsContextAndALateAnswerIsDropped(ManualClock clock) throws Exception {
        policy = policy.withCap(ofMinutes(10));
        Replies replies = Replies.ask(unary(responses -> {}), UNARY, CallOptions.DEFAULT.withDeadlineAfter(1, HOURS));
        Handling handling = next(handlings);
        assertEquals(9, handling.context().getDeadline().timeRemaining(MINUTES));
        clock.advance(ofMinutes(10));
        answer(handling.responses());

        assertEquals(Code.DEADLINE_EXCEEDED, replies.status().getCode());
        assertNull(replies.messages.poll());
        assertEquals(Reason.TIMED_OUT, handling.reason());
        // The handler's thread may have noticed the end first, and still be passing it on.
        handling.context().addListener(cancelled -> events.add("cancelled"), Runnable::run);
        assertEquals("cancelled", next(events));
        assertNotNull(handling.context().cancellationCause());
    }

    @Test
    void aCallWithoutADeadlineGetsTheDefault() throws Exception {
        policy = policy.withDefault(ofHours(2));
        Replies.ask(unary(ServerInterceptorTest::answer), UNARY);
        assertEquals(Optional.of(ofHours(2)), next(handlings).lease().remaining());
    }

    @Test
    void noHandlerStartsWithASpentBudgetOrAfterShutdown() throws Exception {
        Channel channel = serve(UNARY, (call, headers) -> {
            events.add("started");
            return new ServerCall.Listener<>() {};
        });
        Replies spent = new Replies(channel, UNARY, CallOptions.DEFAULT, Replies.timeoutHeader("0n")).ask();
        assertEquals(Code.DEADLINE_EXCEEDED, spent.status().getCode());

        server.cancel(Reason.SHUTDOWN, new IllegalStateException("a secret"));
        Status refused = Replies.ask(channel, UNARY).status();
        assertEquals(Code.UNAVAILABLE, refused.getCode());
        assertEquals("lease ended: SHUTDOWN", refused.getDescription());
        assertNull(events.poll());
    }

    @Test
    void aStreamThatIsCutOffLooksCancelledToBothSides() throws Exception {
        Channel channel = serve(CHAT, ServerCalls.asyncBidiStreamingCall(responses -> {
            ((ServerCallStreamObserver<String>) responses).setOnCloseHandler(() -> events.add("completed"));
            Lease atStart = Lease.current();
            return new StreamObserver<>() {
                @Override
                public void onNext(String message) {
                    responses.onNext(message + (Lease.current() == atStart ? " under the lease" : " astray"));
                }

                @Override
                public void onError(Throwable error) {
                    events.add(Status.fromThrowable(error).getCode() + " "
                            + ((ServerCallStreamObserver<String>) responses).isCancelled());
                }

                @Override
                public void onCompleted() {
                    events.add("half closed");
                }
            };
        }));
        Replies replies = new Replies(channel, CHAT, CallOptions.DEFAULT, new Metadata());
        replies.call.request(1);
        replies.call.sendMessage("hello");
        assertEquals("hello under the lease", next(replies.messages));
        server.cancel(Reason.RESOURCE_EXHAUSTED, null);

        assertEquals(Code.RESOURCE_EXHAUSTED, replies.status().getCode());
        assertEquals("CANCELLED true", next(events));
    }

    @Test
    void anEndingInTheMiddleOfASendWaitsForIt() throws Exception {
        MethodDescriptor.Marshaller<String> endsTheLease = new MethodDescriptor.Marshaller<>() {
            @Override
            public InputStream stream(String value) {
                server.cancel(Reason.SHUTDOWN, null);
                return Loopback.TEXT.stream(value);
            }

            @Override
            public String parse(InputStream stream) {
                return Loopback.TEXT.parse(stream);
            }
        };
        Channel channel = loopback.serve(
                DOWNLOAD.toBuilder().setResponseMarshaller(endsTheLease).build(),
                ServerCalls.asyncServerStreamingCall((request, responses) -> {
                    responses.onNext("in flight");
                    answer(responses);
                }),
                new PatientInterceptor(server));
        Replies replies = Replies.ask(channel, DOWNLOAD);

        assertEquals(Code.UNAVAILABLE, replies.status().getCode());
        assertEquals(List.of("in flight"), List.copyOf(replies.messages));
    }

    @Test
    void anUnrelatedFailureAfterTheEndIsReported() throws Exception {
        IllegalStateException failure = new IllegalStateException("unrelated");
        Replies replies = Replies.ask(
                unary(responses -> {
                    server.cancel();
                    throw failure;
                }),
                UNARY);

        assertEquals(Code.CANCELLED, replies.status().getCode());
        assertSame(failure, reported.take().getCause());
    }

    @Test
    void closingTwiceFailsAsItDoesOnAPlainCall() throws Exception {
        Replies.ask(unary(responses -> {}), UNARY);
        StreamObserver<String> responses = next(handlings).responses();
        answer(responses);
        assertThrows(IllegalStateException.class, responses::onCompleted);
    }

    @Test
    void onlyDetachedWorkOutlivesTheCall() throws Exception {
        Channel backend = ClientInterceptors.intercept(
                loopback.serve(UNARY, ServerCalls.asyncUnaryCall((request, responses) -> answer(responses))),
                GrpcLeases.clientInterceptor());
        BlockingQueue<Replies> calls = new LinkedBlockingQueue<>();
        Runnable followUp = () -> {
            events.add(Lease.current().value(REGION).orElseThrow());
            calls.add(Replies.ask(backend, UNARY));
        };
        Replies.ask(
                unary(responses -> {
                    answer(responses);
                    followUp.run();
                    Context.current().fork().run(followUp);
                    GrpcLeases.detach(followUp).run();
                }),
                UNARY);

        assertEquals(Code.CANCELLED, next(calls).status().getCode());
        assertEquals(Code.CANCELLED, next(calls).status().getCode());
        assertEquals(Code.OK, next(calls).status().getCode());
        assertEquals(List.of("north", "north", "north"), List.copyOf(events));
    }

    private void assertFinishes(Code code, Consumer<StreamObserver<String>> handler) throws Exception {
        assertEquals(code, Replies.ask(unary(handler), UNARY).status().getCode());
        Handling handling = next(handlings);
        assertEquals(Reason.CLOSED, handling.reason());
        assertTrue(handling.context().isCancelled());
        assertNull(handling.context().cancellationCause());
        assertFalse(((ServerCallStreamObserver<String>) handling.responses()).isCancelled());
    }

    private ManagedChannel unary(Consumer<StreamObserver<String>> handler) throws IOException {
        return serve(UNARY, ServerCalls.asyncUnaryCall((request, responses) -> {
            handlings.add(new Handling(Lease.current(), Context.current(), responses));
            handler.accept(responses);
        }));
    }

    private ManagedChannel serve(MethodDescriptor<String, String> method, ServerCallHandler<String, String> handler)
            throws IOException {
        return loopback.serve(method, handler, GrpcLeases.serverInterceptor(server.withValue(REGION, "north"), policy));
    }

    private static void answer(StreamObserver<String> responses) {
        responses.onNext("answer");
        responses.onCompleted();
    }

    /** Waits in real time, which a lease on a manual clock would not. */
    private static Reason awaitEnd(Lease lease) {
        CompletableFuture<Reason> reason = new CompletableFuture<>();
        lease.onEnd(ending -> reason.complete(ending.reason()));
        return join(reason);
    }
}
