package dev.lease.grpc;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.grpc.Loopback.DOWNLOAD;
import static dev.lease.grpc.Loopback.UNARY;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMinutes;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import dev.lease.wire.DeadlinePolicy;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.ServerInterceptor;
import io.grpc.Status.Code;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.ServerCalls;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A client that stops reading. The wait before a reset is real, so tests that can share one do. */
@ExtendWith(LeaseExtension.class)
class StalledStreamTest {
    @Order(1)
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    @RegisterExtension
    final Loopback loopback = new Loopback();

    private final BlockingQueue<String> handlerHeard = new LinkedBlockingQueue<>();
    private final DeadlinePolicy capped = DeadlinePolicy.standard().withCap(ofHours(1));

    @BeforeEach
    void useASmallWindow() {
        loopback.channelSettings = channel -> channel.flowControlWindow(65_535);
    }

    @Test
    void theCapTheDefaultAndShutdownEachFreeTheStreamWithOneEvent(Lease root, ManualClock clock) throws Exception {
        CancellableLease stopping = root.withCancel();
        List<Recorder> outers = new ArrayList<>();
        for (ServerInterceptor ours : List.of(
                GrpcLeases.serverInterceptor(root, capped),
                GrpcLeases.serverInterceptor(root, DeadlinePolicy.standard().withDefault(ofHours(1))),
                GrpcLeases.serverInterceptor(stopping))) {
            Recorder outer = new Recorder();
            outers.add(outer);
            stall(DOWNLOAD, 64, false, ours, outer);
        }
        stopping.cancel(Reason.SHUTDOWN, null);
        clock.advance(ofHours(1));

        loopback.assertStreamsAreFreed();
        for (Recorder outer : outers) {
            assertEquals(List.of("onCancel"), outer.eventsAtTheEnd());
            assertEquals("cancelled", next(handlerHeard));
        }
    }

    @Test
    void soAreStreamsWhoseHandlerHasFinishedOrIsOnlyJustBlocked(Lease root, ManualClock clock) throws Exception {
        CancellableLease stopping = root.withCancel();
        stall(DOWNLOAD, 64, true, GrpcLeases.serverInterceptor(root, capped));
        stall(DOWNLOAD, 64, true, GrpcLeases.serverInterceptor(stopping));
        stall(DOWNLOAD, 5, false, GrpcLeases.serverInterceptor(root, capped));
        stall(UNARY, 64, true, GrpcLeases.serverInterceptor(root, capped));
        stopping.cancel(Reason.SHUTDOWN, null);
        clock.advance(ofHours(1));

        loopback.assertStreamsAreFreed();
    }

    @Test
    void soIsAStreamBehindInterceptorsThatDeriveContexts(Lease root, ManualClock clock) throws Exception {
        ServerInterceptor ours = GrpcLeases.serverInterceptor(root, capped);
        stall(DOWNLOAD, 64, false, ours, Recorder.deriving(context -> context.withValue(Context.key("user"), "ada")));
        stall(DOWNLOAD, 64, false, ours, Recorder.deriving(Context::withCancellation));
        clock.advance(ofHours(1));

        loopback.assertStreamsAreFreed();
    }

    @Test
    void soIsAStreamWhoseHandlerNeverReturns(CancellableLease root) throws Exception {
        BlockingQueue<Boolean> sent = new LinkedBlockingQueue<>();
        CompletableFuture<Void> release = new CompletableFuture<>();
        List<Replies> clients = new ArrayList<>();
        // A unary call cannot tell that its message is backed up, so its status is sent and waits behind it.
        for (MethodDescriptor<String, String> method : List.of(DOWNLOAD, UNARY)) {
            Channel channel = loopback.serve(
                    method,
                    (call, headers) -> {
                        call.sendHeaders(new Metadata());
                        call.sendMessage("x".repeat(1 << 20));
                        sent.add(true);
                        release.join();
                        return new ServerCall.Listener<>() {};
                    },
                    GrpcLeases.serverInterceptor(root));
            Replies replies = new Replies(channel, method, CallOptions.DEFAULT, new Metadata());
            replies.call.halfClose();
            clients.add(replies);
            next(sent);
        }
        root.cancel(Reason.SHUTDOWN, null);
        try {
            loopback.assertStreamsAreFreed();
            for (Replies replies : clients) {
                replies.call.request(1);
                assertFalse(replies.status().isOk());
            }
        } finally {
            release.complete(null);
        }
    }

    @Test
    void aClientThatReadsOnIsToldWhy(CancellableLease root) throws Exception {
        Replies replies = stall(DOWNLOAD, 64, false, new PatientInterceptor(root));
        root.cancel(Reason.SHUTDOWN, null);
        replies.call.request(Integer.MAX_VALUE);

        assertEquals(Code.UNAVAILABLE, replies.status().getCode());
        assertEquals(64, replies.messages.size());
        assertEquals("cancelled", next(handlerHeard));
    }

    @Test
    void aFinishedStreamIsLeftAloneUntilItsCap(Lease root, ManualClock clock) throws Exception {
        Replies replies = stall(DOWNLOAD, 64, true, GrpcLeases.serverInterceptor(root, capped));
        clock.advance(ofMinutes(59));
        assertEquals(1, clock.pendingTimers());
        replies.call.request(Integer.MAX_VALUE);

        assertEquals(Code.OK, replies.status().getCode());
        assertEquals(64, replies.messages.size());
    }

    /** Returns when the handler has sent that many times 16 KiB, none of which the client has asked for. */
    private Replies stall(
            MethodDescriptor<String, String> method, int blocks, boolean finish, ServerInterceptor... interceptors)
            throws Exception {
        BlockingQueue<Boolean> sent = new LinkedBlockingQueue<>();
        ServerCalls.ServerStreamingMethod<String, String> handler = (request, responses) -> {
            ((ServerCallStreamObserver<String>) responses).setOnCancelHandler(() -> handlerHeard.add("cancelled"));
            int messages = method == UNARY ? 1 : blocks;
            for (int i = 0; i < messages; i++) {
                responses.onNext("x".repeat(16_384 * blocks / messages));
            }
            if (finish) {
                responses.onCompleted();
            }
            sent.add(true);
        };
        Channel channel = loopback.serve(method, ServerCalls.asyncServerStreamingCall(handler), interceptors);
        Replies replies = new Replies(channel, method, CallOptions.DEFAULT, new Metadata());
        replies.call.sendMessage("question");
        replies.call.halfClose();
        next(sent);
        return replies;
    }
}
