package dev.lease.grpc;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.grpc.Loopback.CHAT;
import static dev.lease.grpc.Loopback.UNARY;
import static java.time.Duration.ofHours;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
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
import io.grpc.Context;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.ServerCallHandler;
import io.grpc.ServerInterceptor;
import io.grpc.Status;
import io.grpc.Status.Code;
import io.grpc.stub.ServerCallStreamObserver;
import io.grpc.stub.ServerCalls;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the interceptors round ours see, compared where possible with what they see without ours. */
@ExtendWith(LeaseExtension.class)
class OtherInterceptorsTest {
    private static final Context.Key<String> USER = Context.key("user");

    @Order(1)
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    @RegisterExtension
    final Loopback loopback = new Loopback();

    private final Recorder outer = new Recorder();
    private final Recorder inner = new Recorder();
    private final BlockingQueue<Lease> handling = new LinkedBlockingQueue<>();

    enum Reaction {
        NONE,
        FAIL,
        ANSWER
    }

    @ParameterizedTest
    @EnumSource
    void aClientsCancelLooksAsItDoesWithoutUs(Reaction reaction, Lease root) throws Exception {
        Recorder alone = new Recorder();
        cancelOnceHandled(loopback.serve(UNARY, reactToCancel(reaction), alone));
        cancelOnceHandled(loopback.serve(UNARY, reactToCancel(reaction), inner, new PatientInterceptor(root), outer));

        List<String> expected = alone.eventsAtTheEnd();
        assertEquals(reaction == Reaction.NONE ? 1 : 2, expected.size());
        assertEquals(expected, outer.eventsAtTheEnd());
        assertEquals(expected, inner.eventsAtTheEnd());
    }

    @Test
    void aCancelWhileTheHandlerIsStartingIsOneEvent(Lease root) throws Exception {
        ServerCallHandler<String, String> slowToStart = (call, headers) -> {
            handling.add(Lease.current());
            until("the lease ends", () -> !Lease.current().isActive());
            return new ServerCall.Listener<>() {};
        };
        cancelOnceHandled(loopback.serve(UNARY, slowToStart, new PatientInterceptor(root), outer));

        assertEquals(List.of("onCancel"), outer.eventsAtTheEnd());
    }

    @Test
    void theClientsDeadlineIsOneEvent() throws Exception {
        Channel channel =
                loopback.serve(UNARY, reactToCancel(Reaction.NONE), new PatientInterceptor(Lease.background()), outer);
        // The client has no timer of its own here, so the server's two race only with each other.
        for (int millis = 200; handling.isEmpty(); millis *= 2) {
            outer.events.clear();
            new Replies(channel, UNARY, CallOptions.DEFAULT, Replies.timeoutHeader(millis + "m")).ask();
            outer.eventsAtTheEnd();
        }

        assertEquals(List.of("onCancel"), outer.events);
        assertEquals(Reason.TIMED_OUT, next(handling).ending().orElseThrow().reason());
    }

    @Test
    void theCapIsOneCloseFurtherOutInTheCallsContextAndOneCancelFurtherIn(Lease root, ManualClock clock)
            throws Exception {
        Replies.ask(
                loopback.serve(
                        UNARY,
                        reactToCancel(Reaction.NONE),
                        inner,
                        GrpcLeases.serverInterceptor(
                                root, DeadlinePolicy.standard().withCap(ofHours(1))),
                        outer,
                        Recorder.deriving(context -> context.withValue(USER, "ada"))),
                UNARY);
        next(handling);
        clock.advance(ofHours(1));

        assertEquals(List.of("close DEADLINE_EXCEEDED", "onComplete"), outer.eventsAtTheEnd());
        assertEquals(List.of("onCancel"), inner.eventsAtTheEnd());
        assertEquals("ada", USER.get(next(outer.closes).context()));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aContextThatAnOuterInterceptorCancelsStillClosesTheCall(boolean beforeTheStart, Lease root) throws Exception {
        BlockingQueue<Context.CancellableContext> contexts = new LinkedBlockingQueue<>();
        ServerInterceptor cancelling = Recorder.deriving(context -> {
            Context.CancellableContext own = context.withCancellation();
            contexts.add(own);
            if (beforeTheStart) {
                own.cancel(Status.ABORTED.asException());
            }
            return own;
        });
        Replies replies = Replies.ask(
                loopback.serve(UNARY, reactToCancel(Reaction.ANSWER), GrpcLeases.serverInterceptor(root), cancelling),
                UNARY);
        if (!beforeTheStart) {
            next(handling);
            next(contexts).cancel(Status.ABORTED.asException());
        }

        assertEquals(Code.ABORTED, replies.status().getCode());
    }

    @Test
    void aHandlersCloseArrivesInALiveContextWithItsValuesAndDeadline(Lease root) throws Exception {
        Channel channel = loopback.serve(
                UNARY,
                ServerCalls.asyncUnaryCall((request, responses) -> responses.onError(Status.NOT_FOUND.asException())),
                Recorder.deriving(context -> context.withValue(USER, "ada")),
                GrpcLeases.serverInterceptor(root),
                outer);
        Replies.ask(channel, UNARY, CallOptions.DEFAULT.withDeadlineAfter(1, HOURS));
        Recorder.Close close = next(outer.closes);

        assertFalse(close.cancelled());
        assertEquals("ada", USER.get(close.context()));
        assertEquals(59, close.context().getDeadline().timeRemaining(MINUTES));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theHandlersOwnExceptionIsTheCause(boolean thrown, Lease root) throws Exception {
        RuntimeException failure = new IllegalStateException(
                "could not load the order",
                root.withTimeout(Duration.ZERO).ending().orElseThrow().toException());
        ServerCallHandler<String, String> failing = ServerCalls.asyncUnaryCall((request, responses) -> {
            if (thrown) {
                throw failure;
            }
            responses.onError(failure);
        });
        Replies.ask(loopback.serve(UNARY, failing, GrpcLeases.serverInterceptor(root), outer), UNARY);

        assertEquals(List.of("close DEADLINE_EXCEEDED", "onComplete"), outer.eventsAtTheEnd());
        assertSame(failure, next(outer.closes).status().getCause());
    }

    @Test
    void eventsAfterTheHandlersCloseStillReachIt(Lease root) throws Exception {
        BlockingQueue<String> events = new LinkedBlockingQueue<>();
        ServerCallHandler<String, String> closesAtOnce = (call, headers) -> {
            call.close(Status.OK, new Metadata());
            return new ServerCall.Listener<>() {
                @Override
                public void onReady() {
                    events.add("onReady");
                }
            };
        };
        new Replies(
                loopback.serve(CHAT, closesAtOnce, GrpcLeases.serverInterceptor(root)),
                CHAT,
                CallOptions.DEFAULT,
                new Metadata());

        assertEquals("onReady", next(events));
    }

    @Test
    void aCallThatIsNotSentClosesOnTheChannelsExecutorInTheCallersContext(CancellableLease lease) throws Exception {
        BlockingQueue<Runnable> callbacks = new LinkedBlockingQueue<>();
        loopback.channelSettings = channel -> channel.executor(callbacks::add);
        Channel channel = GrpcLeases.bind(lease, loopback.serve(UNARY, reactToCancel(Reaction.NONE)));
        lease.cancel(Reason.SHUTDOWN, null);
        Context caller = Context.current().withValue(USER, "ada");

        for (int call = 0; call < 2; call++) { // before and after the channel has resolved its name
            CompletableFuture<Status> closed = new CompletableFuture<>();
            caller.call(() -> channel.newCall(UNARY, CallOptions.DEFAULT))
                    .start(
                            new ClientCall.Listener<>() {
                                @Override
                                public void onClose(Status status, Metadata trailers) {
                                    closed.complete(Context.current() == caller ? status : Status.INTERNAL);
                                }
                            },
                            new Metadata());
            assertFalse(closed.isDone());
            while (!closed.isDone()) {
                next(callbacks).run();
            }
            assertEquals(Code.UNAVAILABLE, closed.join().getCode());
            assertEquals(lease.ending(), Ending.find(closed.join().asException()));
        }
        assertTrue(handling.isEmpty());
    }

    private void cancelOnceHandled(Channel channel) throws InterruptedException {
        Replies replies = Replies.ask(channel, UNARY);
        next(handling);
        replies.call.cancel("never mind", null);
    }

    private ServerCallHandler<String, String> reactToCancel(Reaction reaction) {
        return ServerCalls.asyncUnaryCall((request, responses) -> {
            handling.add(Lease.current());
            until("the call is cancelled", ((ServerCallStreamObserver<String>) responses)::isCancelled);
            if (reaction == Reaction.FAIL) {
                responses.onError(Status.CANCELLED.asException());
            } else if (reaction == Reaction.ANSWER) {
                responses.onNext("late");
                responses.onCompleted();
            }
        });
    }
}
