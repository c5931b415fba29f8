package dev.lease.tck;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The consumer of one run, which records what the adapter tells it. For a stream it is the subscriber. A result is
 * given to {@link #onValue}, {@link #onError} or {@link #onOutcome}.
 */
public final class Receiver implements Flow.Subscriber<String> {
    /* A signal is recorded before the test's reaction to it runs, and a value before the terminal that carries it. */

    /** A terminal signal: a failure, or else success. */
    private record Terminal(@Nullable Throwable error) {}

    volatile long initialDemand = Long.MAX_VALUE;
    volatile Runnable afterValue = () -> {};
    volatile Runnable afterTerminal = () -> {};

    volatile @Nullable Thread expectedThread;
    volatile boolean sawWrongThread;
    volatile boolean sawOverlap;
    volatile boolean sawSignalAfterTerminal;

    private final Timeline timeline;
    private final Queue<String> values = new ConcurrentLinkedQueue<>();
    private final Queue<Terminal> terminals = new ConcurrentLinkedQueue<>();
    private final AtomicInteger signalling = new AtomicInteger();
    private final CompletableFuture<Flow.Subscription> subscription = new CompletableFuture<>();

    Receiver(Timeline timeline) {
        this.timeline = timeline;
    }

    /** Says that the runtime promises every signal on the calling thread, as an event loop does. */
    public void expectSignalsOnThisThread() {
        expectedThread = Thread.currentThread();
    }

    /**
     * Takes a result's value.
     *
     * @param value the value
     */
    public void onValue(String value) {
        signal("the value " + value, requireNonNull(value, "value"), new Terminal(null));
    }

    /**
     * Takes a result, in the form of {@link CompletableFuture#whenComplete}.
     *
     * @param value the value, if there is one
     * @param error the failure, or null for success
     */
    public void onOutcome(@Nullable String value, @Nullable Throwable error) {
        if (error != null) {
            onError(error);
        } else if (value != null) {
            onValue(value);
        } else {
            onComplete();
        }
    }

    @Override
    public void onSubscribe(Flow.Subscription given) {
        requireNonNull(given, "subscription").request(initialDemand);
        subscription.complete(given);
    }

    @Override
    public void onNext(String item) {
        signal("the item " + item, requireNonNull(item, "item"), null);
    }

    /** {@inheritDoc} The wrappers that futures add are taken off. */
    @Override
    public void onError(Throwable error) {
        Throwable bare = requireNonNull(error, "error");
        if ((bare instanceof CompletionException || bare instanceof ExecutionException) && bare.getCause() != null) {
            bare = bare.getCause();
        }
        signal("the error " + bare, null, new Terminal(bare));
    }

    @Override
    public void onComplete() {
        signal("completion", null, new Terminal(null));
    }

    void request(long count) {
        var unused = subscription.thenAccept(given -> given.request(count));
    }

    void cancelSubscription() {
        var unused = subscription.thenAccept(Flow.Subscription::cancel);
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
                + (sawOverlap ? ", some at the same time" : "")
                + (sawWrongThread ? ", some on the wrong thread" : "")
                + (sawSignalAfterTerminal ? ", and a signal after the first of them" : "");
    }

    private void signal(String what, @Nullable String value, @Nullable Terminal terminal) {
        timeline.add("the consumer gets " + what);
        if (signalling.getAndIncrement() > 0) {
            sawOverlap = true;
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
            signalling.decrementAndGet();
        }
    }
}
