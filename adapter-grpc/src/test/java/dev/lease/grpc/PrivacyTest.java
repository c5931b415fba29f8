package dev.lease.grpc;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.grpc.Loopback.UNARY;
import static java.time.Duration.ofHours;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import dev.lease.wire.DeadlinePolicy;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientInterceptors;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.Status.Code;
import io.grpc.StatusException;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ClientCalls;
import io.grpc.stub.ServerCalls;
import java.io.IOException;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A lease named "fraud-check" ends in a server, and its handler tells the client in one of the usual ways. */
@ExtendWith(LeaseExtension.class)
class PrivacyTest {
    @Order(1)
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    @RegisterExtension
    final Loopback loopback = new Loopback();

    private final BlockingQueue<Boolean> backendCalls = new LinkedBlockingQueue<>();
    private Channel backend;

    @BeforeEach
    void startBackend() throws IOException {
        backend = loopback.serve(UNARY, ServerCalls.asyncUnaryCall((request, responses) -> backendCalls.add(true)));
    }

    @ParameterizedTest
    @EnumSource
    void aCallsStatusCanBePassedOnByAPlainServer(Reason reason, Lease root) throws Exception {
        CancellableLease lease = root.withTimeout("fraud-check", ofHours(7));
        Channel front = relay(() -> ask(GrpcLeases.bind(lease, backend)));
        Replies inFlight = Replies.ask(front, UNARY);
        next(backendCalls);
        lease.cancel(reason, Status.DATA_LOSS.withDescription("a secret").asException());

        assertEquals("lease ended: " + reason, inFlight.status().getDescription());
        assertEquals(
                "lease ended: " + reason, Replies.ask(front, UNARY).status().getDescription());
    }

    @Test
    void theCallerStillFindsTheWholeStoryInTheCause(Lease root) {
        Channel channel = GrpcLeases.bind(root.withTimeout("fraud-check", Duration.ZERO), backend);
        StatusRuntimeException error = assertThrows(StatusRuntimeException.class, () -> ask(channel));
        assertTrue(error.getCause().getMessage().contains("fraud-check"));
    }

    @Test
    void aDeadlineThatTheAllowanceBroughtForwardIsNotGivenAway(Lease root) throws Exception {
        Channel channel = GrpcLeases.bind(
                root.withTimeout("fraud-check", ofHours(1).plusMillis(50)),
                ClientInterceptors.intercept(
                        backend,
                        GrpcLeases.clientInterceptor(DeadlinePolicy.standard().withAllowance(ofHours(1)))));
        Status status = Replies.ask(relay(() -> ask(channel)), UNARY).status();

        assertEquals(Code.DEADLINE_EXCEEDED, status.getCode());
        assertEquals("deadline exceeded", status.getDescription());
    }

    @Test
    void norIsTheBudgetOfAContext(Lease root, ManualClock clock) throws Exception {
        Runnable inContext = () -> {
            try (Context.CancellableContext context =
                    GrpcLeases.toContext(Lease.current().withTimeout("fraud-check", ofHours(1)))) {
                context.run(() -> ask(backend));
            }
        };
        Replies replies = Replies.ask(relay(inContext, GrpcLeases.serverInterceptor(root)), UNARY);
        next(backendCalls);
        clock.advance(ofHours(1));
        Status status = replies.status();

        assertEquals(Code.DEADLINE_EXCEEDED, status.getCode());
        assertFalse(status.getDescription().matches(".*(fraud|\\d).*"), status.getDescription());
    }

    @Test
    void aMessageThatAHandlerCopiesIntoItsDescriptionIsCutToTheReason(Lease root) throws Exception {
        Runnable copying = () -> {
            try {
                root.withTimeout("fraud-check", Duration.ZERO)
                        .withCancel("query")
                        .ensureActive();
            } catch (LeaseEndedException ended) {
                throw Status.INTERNAL
                        .withDescription("no price: " + ended.getMessage())
                        .withCause(ended)
                        .asRuntimeException();
            }
        };
        Status status = Replies.ask(relay(copying, GrpcLeases.serverInterceptor(root)), UNARY)
                .status();

        assertEquals(Code.INTERNAL, status.getCode());
        assertEquals("no price: lease ended: TIMED_OUT", status.getDescription());
    }

    @ParameterizedTest
    @EnumSource
    void soIsOneThatIsCopiedWithoutItsException(Reason reason, Lease root) throws Exception {
        CancellableLease named = root.withTimeout("fraud-check", ofHours(7));
        CancellableLease unnamed = named.withTimeout(ofHours(6));
        unnamed.cancel(reason, null);
        named.cancel(reason, null);
        Iterator<CancellableLease> leases = List.of(named, unnamed).iterator();
        Runnable copying = () -> {
            String message = leases.next().ending().orElseThrow().toException().getMessage();
            throw Status.INTERNAL.withDescription("no price: " + message).asRuntimeException();
        };
        Channel front = relay(copying, GrpcLeases.serverInterceptor(root));

        while (leases.hasNext()) {
            assertEquals(
                    "no price: lease ended: " + reason,
                    Replies.ask(front, UNARY).status().getDescription());
        }
    }

    @Test
    void aDescriptionOfTheHandlersOwnAndItsTrailersAreLeftAlone(Lease root) throws Exception {
        Metadata.Key<String> hint = Metadata.Key.of("hint", Metadata.ASCII_STRING_MARSHALLER);
        Metadata trailers = new Metadata();
        trailers.put(hint, "try later");
        Runnable failing = () -> {
            throw Status.NOT_FOUND
                    .withDescription("CLOSED: lease 17 of the shop")
                    .withCause(root.withTimeout(Duration.ZERO)
                            .ending()
                            .orElseThrow()
                            .toException())
                    .asRuntimeException(trailers);
        };
        Channel front = relay(failing, GrpcLeases.serverInterceptor(root));
        StatusRuntimeException error = assertThrows(StatusRuntimeException.class, () -> ask(front));

        assertEquals("NOT_FOUND: CLOSED: lease 17 of the shop", error.getMessage());
        assertEquals("try later", error.getTrailers().get(hint));
    }

    @Test
    void aThrownEndingDoesNotSendTheStatusInItsCause(Lease root) throws Exception {
        CancellableLease lease = root.withCancel("fraud-check");
        lease.cancel(
                Reason.SIBLING_FAILED,
                Status.DATA_LOSS.withDescription("a secret").asException());
        Status status = Replies.ask(relay(lease::ensureActive, GrpcLeases.serverInterceptor(root)), UNARY)
                .status();

        assertEquals("lease ended: SIBLING_FAILED", status.getDescription());
    }

    @Test
    void norDoesOneThatIsPassedOnAsItsStatus(Lease root) throws Exception {
        Metadata.Key<String> hint = Metadata.Key.of("hint", Metadata.ASCII_STRING_MARSHALLER);
        Metadata trailers = new Metadata();
        trailers.put(hint, "a secret");
        CancellableLease lease = root.withCancel("fraud-check");
        lease.cancel(Status.DATA_LOSS.withDescription("a secret").asException(trailers));
        Runnable failing = () -> {
            throw GrpcLeases.toStatus(lease.ending().orElseThrow()).asRuntimeException();
        };
        Channel front = relay(failing, GrpcLeases.serverInterceptor(root));
        StatusRuntimeException error = assertThrows(StatusRuntimeException.class, () -> ask(front));

        assertEquals("CANCELLED: lease ended: CANCELLED", error.getMessage());
        assertFalse(error.getTrailers().containsKey(hint));
    }

    @Test
    void theCallsOwnEndingIsNeitherSentNorReportedAsTheStatusInItsCause(CancellableLease root) throws Exception {
        Recorder outer = new Recorder();
        ServerCallHandler<String, String> handler = ServerCalls.asyncUnaryCall((request, responses) -> {
            root.cancel(
                    Reason.SHUTDOWN,
                    Status.DATA_LOSS.withDescription("a secret").asException());
            responses.onError(Lease.current().ending().orElseThrow().toException());
        });
        Replies replies = Replies.ask(loopback.serve(UNARY, handler, GrpcLeases.serverInterceptor(root), outer), UNARY);

        assertEquals("lease ended: SHUTDOWN", replies.status().getDescription());
        assertEquals(List.of("close UNAVAILABLE", "onComplete"), outer.eventsAtTheEnd());
    }

    /** gRPC gives both calls the very same status, so to hide the second's would change the first's. */
    @Test
    void aLeasesCausePassedToOnErrorCannotBeToldFromItsEnding(Lease root) throws Exception {
        StatusException missing = Status.NOT_FOUND.asException();
        Iterator<Boolean> asEnding = List.of(false, true).iterator();
        Recorder inner = new Recorder();
        ServerCallHandler<String, String> handler = ServerCalls.asyncUnaryCall((request, responses) -> {
            CancellableLease own = Lease.current().withCancel();
            own.cancel(missing);
            responses.onError(asEnding.next() ? own.ending().orElseThrow().toException() : missing);
        });
        Channel front = loopback.serve(UNARY, handler, inner, GrpcLeases.serverInterceptor(root));

        while (asEnding.hasNext()) {
            assertEquals(Code.NOT_FOUND, Replies.ask(front, UNARY).status().getCode());
            assertSame(missing.getStatus(), next(inner.closes).status());
        }
    }

    private Channel relay(Runnable work, ServerInterceptor... interceptors) throws IOException {
        return loopback.serve(
                UNARY,
                ServerCalls.asyncUnaryCall((request, responses) -> {
                    try {
                        work.run();
                    } catch (StatusRuntimeException failure) {
                        responses.onError(failure);
                    }
                }),
                interceptors);
    }

    private static void ask(Channel channel) {
        ClientCalls.blockingUnaryCall(channel, UNARY, CallOptions.DEFAULT, "question");
    }
}
