package dev.lease.grpc;

import static dev.lease.fixtures.Waits.await;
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
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import dev.lease.wire.DeadlinePolicy;
import io.grpc.CallOptions;
import io.grpc.Channel;
import io.grpc.ClientCall;
import io.grpc.ClientInterceptor;
import io.grpc.ClientInterceptors;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.ForwardingClientCall.SimpleForwardingClientCall;
import io.grpc.ForwardingClientCallListener.SimpleForwardingClientCallListener;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.ServerCall;
import io.grpc.Status;
import io.grpc.Status.Code;
import io.grpc.StatusRuntimeException;
import io.grpc.stub.ClientCalls;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Our client against a plain grpc-java server. */
@ExtendWith(LeaseExtension.class)
class ClientInterceptorTest {
    @Order(1)
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    @RegisterExtension
    final Loopback loopback = new Loopback();

    private final BlockingQueue<Arrival> arrivals = new LinkedBlockingQueue<>();
    private final BlockingQueue<Runnable> heldCloses = new LinkedBlockingQueue<>();

    private record Arrival(ServerCall<String, String> call, Context context) {
        void reply(Status status, String... messages) {
            call.sendHeaders(new Metadata());
            List.of(messages).forEach(call::sendMessage);
            call.close(status, new Metadata());
        }

        void assertCancelled() throws InterruptedException {
            CountDownLatch cancelled = new CountDownLatch(1);
            context.addListener(ignored -> cancelled.countDown(), Runnable::run);
            await(cancelled);
            assertNotNull(context.cancellationCause());
        }

        /** Rounded down, so a budget of whole minutes arrives as one less. */
        long minutesLeft() {
            return context.getDeadline().timeRemaining(MINUTES);
        }
    }

    @Test
    void successAndFailurePassThroughAndLeaveTheLeaseAlone(Lease lease) throws Exception {
        Channel channel = GrpcLeases.bind(lease, plainServer(UNARY));

        Replies success = Replies.ask(channel, UNARY);
        next(arrivals).reply(Status.OK, "answer");
        assertEquals(Code.OK, success.status().getCode());
        assertEquals("answer", next(success.messages));

        Replies failure = Replies.ask(channel, UNARY);
        next(arrivals).reply(Status.NOT_FOUND.withDescription("no such thing"));
        assertEquals("no such thing", failure.status().getDescription());
        assertTrue(lease.isActive());
    }

    @Test
    void eachCallOnASharedChannelSendsWhatRemainsThen(Lease parent, ManualClock clock) throws Exception {
        Channel channel = GrpcLeases.bind(parent.withTimeout(ofHours(1)), plainServer(UNARY));
        assertEquals(59, minutesSent(channel, CallOptions.DEFAULT));
        clock.advance(ofMinutes(20));
        assertEquals(39, minutesSent(channel, CallOptions.DEFAULT));
    }

    @Test
    void theEarliestOfTheLeasesTheCallsAndTheContextsDeadlinesIsSent(Lease parent) throws Exception {
        Channel channel = GrpcLeases.bind(parent.withTimeout(ofHours(1)), plainServer(UNARY));
        CallOptions longer = CallOptions.DEFAULT.withDeadlineAfter(5, HOURS);
        assertEquals(59, minutesSent(channel, longer));
        assertEquals(9, minutesSent(channel, CallOptions.DEFAULT.withDeadlineAfter(10, MINUTES)));
        try (Context.CancellableContext shorter = GrpcLeases.toContext(parent.withTimeout(ofMinutes(5)))) {
            assertEquals(4, shorter.call(() -> minutesSent(channel, longer)));
        }
    }

    @Test
    void aDeadlineOnAnotherTickerIsShortenedNotCompared(Lease parent) throws Exception {
        Deadline foreign = Deadline.after(5, HOURS, new Deadline.Ticker() {
            @Override
            public long nanoTime() {
                return System.nanoTime() + Long.MAX_VALUE / 3;
            }
        });
        Channel channel = GrpcLeases.bind(parent.withTimeout(ofHours(1)), plainServer(UNARY));
        assertEquals(59, minutesSent(channel, CallOptions.DEFAULT.withDeadline(foreign)));
    }

    @Test
    void theOptionBeatsTheCurrentLeaseAndTheAllowanceIsKeptBack(Lease parent) throws Exception {
        Channel channel = ClientInterceptors.intercept(
                plainServer(UNARY),
                GrpcLeases.clientInterceptor(DeadlinePolicy.standard().withAllowance(ofMinutes(10))));
        Lease ambient = parent.withTimeout(ofHours(1));
        Lease chosen = parent.withTimeout(ofHours(2));
        CallOptions options = CallOptions.DEFAULT.withOption(GrpcLeases.LEASE, chosen);

        assertEquals(49, ambient.call(() -> minutesSent(channel, CallOptions.DEFAULT)));
        assertEquals(109, ambient.call(() -> minutesSent(channel, options)));
        assertEquals(109, ambient.call(() -> minutesSent(GrpcLeases.bind(chosen, channel), CallOptions.DEFAULT)));
    }

    @Test
    void aCopiedTimeoutHeaderIsNeverPassedOn(Lease lease) throws Exception {
        Channel server = plainServer(UNARY);
        for (Lease under : List.of(lease, lease.withTimeout(ofHours(1)))) {
            new Replies(GrpcLeases.bind(under, server), UNARY, CallOptions.DEFAULT, Replies.timeoutHeader("5H")).ask();
        }
        List<Arrival> both = List.of(next(arrivals), next(arrivals));
        assertEquals(
                List.of(-1L, 59L),
                both.stream()
                        .map(arrival -> arrival.context().getDeadline() == null ? -1 : arrival.minutesLeft())
                        .sorted()
                        .toList());
        both.forEach(arrival -> arrival.reply(Status.OK, "answer"));
    }

    @Test
    void aCallWithNoTimeLeftNeverReachesTheChannel(Lease parent) throws Exception {
        AtomicInteger calls = new AtomicInteger();
        ClientInterceptor counter = new ClientInterceptor() {
            @Override
            public <Q, R> ClientCall<Q, R> interceptCall(
                    MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
                calls.incrementAndGet();
                return next.newCall(method, options);
            }
        };
        Channel channel = ClientInterceptors.intercept(
                plainServer(UNARY),
                counter,
                GrpcLeases.clientInterceptor(DeadlinePolicy.standard().withAllowance(ofMinutes(1))));

        for (Duration budget : List.of(Duration.ZERO, ofMinutes(1))) {
            CallOptions options = CallOptions.DEFAULT.withOption(GrpcLeases.LEASE, parent.withTimeout(budget));
            StatusRuntimeException error = assertThrows(
                    StatusRuntimeException.class, () -> ClientCalls.blockingUnaryCall(channel, UNARY, options, "?"));
            assertEquals(Code.DEADLINE_EXCEEDED, error.getStatus().getCode());
            assertEquals(Reason.TIMED_OUT, Ending.find(error).orElseThrow().reason());
        }
        assertEquals(0, calls.get());
    }

    @ParameterizedTest
    @EnumSource
    void theLeasesEndCancelsTheCallAndBecomesItsStatus(Reason reason, CancellableLease lease) throws Exception {
        Replies replies = Replies.ask(GrpcLeases.bind(lease, plainServer(UNARY)), UNARY);
        Arrival arrival = next(arrivals);
        lease.cancel(reason, null);

        Status status = replies.status();
        assertEquals(GrpcLeases.toStatus(lease.ending().orElseThrow()).getCode(), status.getCode());
        assertEquals(lease.ending(), Ending.find(status.asRuntimeException()));
        arrival.assertCancelled();
    }

    @Test
    void aStreamWithUnreadMessagesIsCutOffWithoutDemand(Lease parent, ManualClock clock) throws Exception {
        Channel channel = GrpcLeases.bind(parent.withTimeout(ofHours(1)), plainServer(DOWNLOAD));
        Replies replies = new Replies(channel, DOWNLOAD, CallOptions.DEFAULT, new Metadata());
        replies.call.request(1);
        replies.call.halfClose();
        next(arrivals).reply(Status.OK, "one", "two");
        assertEquals("one", next(replies.messages));
        clock.advance(ofHours(1));

        assertEquals(Code.DEADLINE_EXCEEDED, replies.status().getCode());
        assertNull(replies.messages.poll());
    }

    @Test
    void theCallerMayGoOnSendingAfterTheLeaseHasCancelledTheCall(CancellableLease lease) throws Exception {
        Replies replies =
                new Replies(GrpcLeases.bind(lease, plainServer(CHAT)), CHAT, CallOptions.DEFAULT, new Metadata());
        Arrival arrival = next(arrivals);
        lease.cancel();
        replies.ask();

        assertFalse(replies.call.isReady());
        assertEquals(Code.CANCELLED, replies.status().getCode());
        arrival.assertCancelled();
    }

    @Test
    void theCallersCancelKeepsItsOwnStatusThoughTheLeaseEndsNext(CancellableLease lease) throws Exception {
        Replies replies = Replies.ask(GrpcLeases.bind(lease, holdingCloses(plainServer(UNARY))), UNARY);
        Arrival arrival = next(arrivals);
        replies.call.cancel("changed my mind", null);
        assertTrue(lease.cancel(Reason.SHUTDOWN, null));

        arrival.assertCancelled();
        next(heldCloses).run();
        assertEquals("changed my mind", replies.status().getDescription());
    }

    @Test
    void aFailureThatLosesToTheLeaseIsReported(CancellableLease lease) throws Exception {
        Replies replies = Replies.ask(GrpcLeases.bind(lease, holdingCloses(plainServer(UNARY))), UNARY);
        Arrival arrival = next(arrivals);
        arrival.call().close(Status.DATA_LOSS, new Metadata());
        Runnable closing = next(heldCloses);
        lease.cancel();
        closing.run();

        assertEquals(Code.CANCELLED, replies.status().getCode());
        assertEquals(Code.DATA_LOSS, Status.fromThrowable(reported.take()).getCode());
    }

    @Test
    void misuseFailsAsItDoesOnAPlainCall(Lease lease) throws Exception {
        ClientCall<String, String> call =
                GrpcLeases.bind(lease, plainServer(UNARY)).newCall(UNARY, CallOptions.DEFAULT);
        assertThrows(IllegalStateException.class, call::halfClose);
        call.cancel("never mind", null);
        assertThrows(IllegalStateException.class, () -> call.start(new ClientCall.Listener<>() {}, new Metadata()));
    }

    /** Lets a test act between a call's close and its delivery. */
    private Channel holdingCloses(Channel channel) {
        return ClientInterceptors.intercept(channel, new ClientInterceptor() {
            @Override
            public <Q, R> ClientCall<Q, R> interceptCall(
                    MethodDescriptor<Q, R> method, CallOptions options, Channel next) {
                return new SimpleForwardingClientCall<>(next.newCall(method, options)) {
                    @Override
                    public void start(Listener<R> listener, Metadata headers) {
                        Listener<R> holding = new SimpleForwardingClientCallListener<>(listener) {
                            @Override
                            public void onClose(Status status, Metadata trailers) {
                                heldCloses.add(() -> listener.onClose(status, trailers));
                            }
                        };
                        super.start(holding, headers);
                    }
                };
            }
        });
    }

    private long minutesSent(Channel channel, CallOptions options) throws InterruptedException {
        Replies replies = Replies.ask(channel, UNARY, options);
        Arrival arrival = next(arrivals);
        arrival.reply(Status.OK, "answer");
        assertEquals(Code.OK, replies.status().getCode());
        return arrival.minutesLeft();
    }

    private Channel plainServer(MethodDescriptor<String, String> method) throws IOException {
        return loopback.serve(method, (call, headers) -> {
            call.request(Integer.MAX_VALUE);
            arrivals.add(new Arrival(call, Context.current()));
            return new ServerCall.Listener<>() {};
        });
    }
}
