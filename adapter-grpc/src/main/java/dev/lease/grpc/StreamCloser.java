package dev.lease.grpc;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.Registration;
import io.grpc.Context;
import io.grpc.Deadline;
import io.grpc.Metadata;
import io.grpc.ServerCall;
import io.grpc.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Gets an incoming call off the wire when its lease has ended: with a status if it can, and otherwise by a reset. */
final class StreamCloser {
    /*
     *     NOBODY --> LEASE       we closed the call, and what the handler still sends is dropped
     *        |
     *        +-----> HANDLER     gRPC cancelled the call, and what the handler still sends goes on to gRPC, as without us
     *
     * An interceptor should hear of one end, so the close is put off while a cancel is likely to follow it:
     *
     * - Messages are backed up. A status would queue behind them, so we wait for the client to read, or else reset.
     * - The context is cancelled, or its deadline has passed. If that is gRPC's context, gRPC cancels the call. If it is
     *   an outer interceptor's, nobody else will. ServerCall.isCancelled() tells which, once gRPC's listener on its context
     *   has run. gRPC adds that listener before the first event, and runs it before those of child contexts such as ours.
     *
     * Whatever can end such a wait calls closeIfDue(), and a timer bounds it. The timer has a clock of its own, not
     * the lease's, since it waits for the network.
     */

    private static final long PATIENCE_NANOS = SECONDS.toNanos(1);

    /** How many such waits a handler that is still running is given, before a stream that may be gone is reset. */
    private static final int WAITS_FOR_HANDLER = 2;

    /** Serves only to make a child context. */
    private static final Context.Key<StreamCloser> CHILD = Context.key("dev.lease.closer");

    private enum Closer {
        NOBODY,
        LEASE,
        HANDLER
    }

    private final AtomicReference<Closer> closer = new AtomicReference<>(Closer.NOBODY);
    private final AtomicInteger waitsForHandler = new AtomicInteger();
    private final ServerCall<?, ?> call;
    private final Context context;
    private final LeaseClock networkClock;
    private final boolean spentOnArrival;

    /** What to remove when the stream is gone, and null from then on. Guarded by this. */
    private @Nullable List<Registration> registrations = new ArrayList<>();

    private volatile @Nullable Status status;
    private volatile boolean sentMessages;
    private volatile boolean handlerRunning;
    private volatile boolean resetTried;
    private volatile boolean heardEvent;
    private volatile boolean heardContext;

    StreamCloser(ServerCall<?, ?> call, Context outer, LeaseClock networkClock) {
        this.call = call;
        this.networkClock = networkClock;
        context = outer.withValue(CHILD, this);
        spentOnArrival = isPastDeadline();
    }

    void listenToContext() {
        Context.CancellationListener listener = cancelled -> {
            heardContext = true;
            closeIfDue();
        };
        context.addListener(listener, Runnable::run);
        keep(() -> {
            context.removeListener(listener);
            return true;
        });
    }

    void noteMessage() {
        sentMessages = true;
    }

    void noteHandler(boolean running) {
        handlerRunning = running;
    }

    void noteEvent() {
        heardEvent = true;
        closeIfDue();
    }

    /** The lease has ended first. The handler is not using the call, and will not unless it {@link #leftToHandler}. */
    void cutOff(Status why) {
        status = why;
        closeIfDue();
        if (!call.isCancelled() && (sentMessages || closer.get() == Closer.NOBODY)) {
            startTimer();
        }
    }

    boolean leftToHandler() {
        if (call.isCancelled()) {
            closer.compareAndSet(Closer.NOBODY, Closer.HANDLER);
        }
        return closer.get() == Closer.HANDLER;
    }

    /** The handler has finished, but its messages may be unread. They get as long as its lease would have had. */
    void watchUnread(Lease parent, Lease finished) {
        if (sentMessages) {
            keep(parent.onEnd(ending -> startTimer()));
            finished.deadline()
                    .ifPresent(deadline -> keep(finished.clock().schedule(deadline.nanoTime(), this::startTimer)));
        }
    }

    void streamGone() {
        status = null;
        List<Registration> kept;
        synchronized (this) {
            kept = registrations;
            registrations = null;
        }
        if (kept != null) {
            kept.forEach(Registration::remove);
        }
    }

    private void closeIfDue() {
        if (status != null && !isBackedUp() && !mayBeCancelledByGrpc()) {
            close();
        }
    }

    private boolean isBackedUp() {
        return sentMessages && !call.getMethodDescriptor().getType().serverSendsOneMessage() && !call.isReady();
    }

    private boolean mayBeCancelledByGrpc() {
        return !spentOnArrival && (context.isCancelled() || isPastDeadline()) && !(heardEvent && heardContext);
    }

    private boolean isPastDeadline() {
        Deadline deadline = context.getDeadline();
        return deadline != null && deadline.isExpired();
    }

    private boolean close() {
        Status why = status;
        if (why == null || call.isCancelled() || !closer.compareAndSet(Closer.NOBODY, Closer.LEASE)) {
            return false;
        }
        try {
            context.run(() -> call.close(why, new Metadata()));
        } catch (IllegalStateException closedAlready) {
            // An interceptor further out has closed the call, and a ServerCall has no way to ask.
        }
        return true;
    }

    private void startTimer() {
        keep(networkClock.schedule(networkClock.nanoTime() + PATIENCE_NANOS, this::stopWaiting));
    }

    private void stopWaiting() {
        if (call.isCancelled()) {
            return;
        }
        if (resetTried || !sentMessages) {
            close();
            return;
        }
        // While the handler runs, the news that a closed stream is gone waits behind it. Resetting a stream that is
        // gone does no harm, but gRPC logs a warning.
        boolean mayBeGone = handlerRunning
                && (status == null || closer.get() == Closer.LEASE)
                && waitsForHandler.getAndIncrement() < WAITS_FOR_HANDLER;
        if (!mayBeGone && (isBackedUp() || !close())) {
            reset();
        }
        startTimer();
    }

    /**
     * A ServerCall has no method for this, and its context cannot be cancelled from here. But gRPC's network transports
     * answer a request for no messages by resetting the stream. That needs no turn at the call, and works after close().
     */
    private void reset() {
        resetTried = true;
        call.request(0);
    }

    private void keep(Registration registration) {
        synchronized (this) {
            if (registrations != null) {
                registrations.add(registration);
                return;
            }
        }
        registration.remove();
    }
}
