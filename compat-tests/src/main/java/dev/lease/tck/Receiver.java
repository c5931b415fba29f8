package dev.lease.tck;

import static java.util.Objects.requireNonNull;

import dev.lease.LeaseEndedException;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The consumer of one run, which records what the adapter tells it. For a stream it is the subscriber. A result is
 * given to {@link #onValue}, {@link #onError} or {@link #onOutcome}.
 */
public final class Receiver implements Flow.Subscriber<String> {
    /* A signal is recorded before the test's reaction to it runs, and a value before the terminal that carries it. */

    /** A terminal signal: a failure, or else success. */
    private record Terminal(@Nullable Throwable error) {}

    volatile List<Long> initialRequests = List.of(Long.MAX_VALUE);
    volatile Runnable afterSubscribe = () -> {};
    volatile Runnable afterValue = () -> {};
    volatile Runnable afterTerminal = () -> {};

    /** Gives the call of {@link Launch#awaiting} a thread, and returns the native cancellation. */
    volatile UnaryOperator<Runnable> caller = call -> Daemons.start("waiter", call)::interrupt;

    volatile @Nullable Thread expectedThread;
    volatile boolean expectsSubscription;
    volatile boolean sawWrongThread;
    volatile boolean sawSignalOutOfOrder;
    volatile boolean sawOverlap;
    volatile boolean endingWasThrownWrapped;
    volatile boolean sawSignalAfterTerminal;

    private final Timeline timeline;
    private final Queue<String> values = new ConcurrentLinkedQueue<>();
    private final Queue<Terminal> terminals = new ConcurrentLinkedQueue<>();
    private final AtomicReference<@Nullable Thread> signalling = new AtomicReference<>();
    private final CompletableFuture<Flow.Subscription> subscription = new CompletableFuture<>();
    private volatile @Nullable Runnable cancellation;
    private volatile @Nullable Throwable wrapper;
    private volatile @Nullable Throwable outcomeError;

    Receiver(Timeline timeline) {
        this.timeline = timeline;
    }

    /** Says that the runtime promises every signal on the calling thread, as an event loop does. */
    public void expectSignalsOnThisThread() {
        expectedThread = Thread.currentThread();
    }

    /**
     * Stands in for {@link #onSubscribe} in a runtime that hands its consumer some other handle, such as a {@code
     * Disposable}. It lets the kit cancel from inside that signal, and it marks the consumer as a subscriber, which must
     * get a failure with no future's wrapper round it.
     *
     * @param cancel cancels the run through that handle
     */
    public void onCancellable(Runnable cancel) {
        subscribed(requireNonNull(cancel, "cancel"));
        afterSubscribe.run();
    }

    /**
     * Takes a result's value.
     *
     * @param value the value, or null for an empty result
     */
    public void onValue(@Nullable String value) {
        signal(value == null ? "an empty result" : "the value " + value, value, new Terminal(null));
    }

    /**
     * Takes a result, in the form of {@link CompletableFuture#whenComplete}.
     *
     * @param value the value, if there is one
     * @param error the failure, or null for success
     */
    public void onOutcome(@Nullable String value, @Nullable Throwable error) {
        if (error != null) {
            outcomeError = error;
            fail(unwrap(error));
        } else if (value != null) {
            onValue(value);
        } else {
            onComplete();
        }
    }

    @Override
    public void onSubscribe(Flow.Subscription given) {
        subscribed(requireNonNull(given, "subscription")::cancel);
        initialRequests.forEach(given::request);
        subscription.complete(given);
        afterSubscribe.run();
    }

    @Override
    public void onNext(String item) {
        signal("the item " + item, requireNonNull(item, "item"), null);
    }

    /** {@inheritDoc} The wrappers that futures add are taken off. */
    @Override
    public void onError(Throwable error) {
        Throwable bare = unwrap(requireNonNull(error, "error"));
        if (bare != error && !isDone()) {
            wrapper = error;
        }
        fail(bare);
    }

    @Override
    public void onComplete() {
        signal("completion", null, new Terminal(null));
    }

    /** Takes what a blocking call threw. It may need a wrapper for a checked failure, but not for an ending. */
    void onThrown(Throwable error) {
        Throwable bare = unwrap(error);
        endingWasThrownWrapped =
                bare != error && bare instanceof LeaseEndedException && !CallStack.mayComeFromAFuture(error);
        onError(error);
    }

    void request(long count) {
        var unused = subscription.thenAccept(given -> given.request(count));
    }

    void cancelSubscription() {
        var unused = subscription.thenAccept(Flow.Subscription::cancel);
    }

    /** The handle that came with the subscription, or null if there has been none. */
    @Nullable
    Runnable cancellation() {
        return cancellation;
    }

    boolean isSubscriber() {
        return cancellation != null;
    }

    /** Whether a subscriber, which has no reason to expect one, got its failure in a future's wrapper. */
    boolean gotNeedlessWrapper() {
        return wrapper != null && isSubscriber();
    }

    /** Whether it was given this very wrapper, before it took the failure out. */
    boolean wasGiven(@Nullable Throwable sent) {
        return sent != null && (sent == wrapper || sent == outcomeError);
    }

    List<String> values() {
        return List.copyOf(values);
    }

    boolean isDone() {
        return !terminals.isEmpty();
    }

    boolean hasSucceeded() {
        return isDone() && error().isEmpty();
    }

    boolean gotOneTerminalLast() {
        return terminals.size() == 1 && !sawSignalAfterTerminal;
    }

    /** The first terminal signal, if it is a failure. */
    Optional<Throwable> error() {
        return Optional.ofNullable(terminals.peek()).map(Terminal::error);
    }

    String describe() {
        List<String> got = values();
        return "a consumer with " + (got.size() > 5 ? got.size() + " values" : "the values " + got)
                + " and the terminal signals "
                + terminals.stream()
                        .map(terminal -> terminal.error() == null ? "success" : terminal.error())
                        .toList()
                + (gotNeedlessWrapper() || endingWasThrownWrapped ? ", the first in a future's wrapper" : "")
                + (sawSignalOutOfOrder ? ", not all after one subscription" : "")
                + (sawOverlap ? ", some at the same time" : "")
                + (sawWrongThread ? ", some on the wrong thread" : "")
                + (sawSignalAfterTerminal ? ", and a signal after the first of them" : "");
    }

    private void subscribed(Runnable cancel) {
        timeline.add("the consumer gets its subscription");
        if (isSubscriber() || isDone() || !values.isEmpty()) {
            sawSignalOutOfOrder = true;
        }
        cancellation = cancel;
    }

    private void fail(Throwable error) {
        signal("the error " + error, null, new Terminal(error));
    }

    private static Throwable unwrap(Throwable error) {
        boolean wrapper = error instanceof CompletionException || error instanceof ExecutionException;
        return wrapper && error.getCause() != null ? error.getCause() : error;
    }

    private void signal(String what, @Nullable String value, @Nullable Terminal terminal) {
        timeline.add("the consumer gets " + what);
        Thread busy = signalling.compareAndExchange(null, Thread.currentThread());
        if (busy != null && busy != Thread.currentThread()) {
            sawOverlap = true;
        }
        if (expectsSubscription && !isSubscriber()) {
            sawSignalOutOfOrder = true;
        }
        if (expectedThread != null && expectedThread != Thread.currentThread()) {
            sawWrongThread = true;
        }
        if (isDone()) {
            sawSignalAfterTerminal = true;
        }
        try {
            if (value != null) {
                values.add(value);
                afterValue.run();
            }
            if (terminal != null) {
                terminals.add(terminal);
                afterTerminal.run();
            }
        } finally {
            if (busy == null) {
                signalling.set(null);
            }
        }
    }
}
