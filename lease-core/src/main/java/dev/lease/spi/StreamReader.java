package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.Registration;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The two ends of an {@link IterateRun}: a subscriber that fills a ring, and an iterator that empties it. */
final class StreamReader<T> implements Flow.Subscriber<T>, Iterator<T> {
    /*
     * The binding's work is the whole loop, so it finishes when the reader reaches the source's terminal signal and not
     * when that arrives. Until then the lease, a close or an interrupt can win, and stop() runs.
     *
     * The source alone moves the tail and the reader alone the head; an empty slot is null. Demand never exceeds the free
     * slots, so a source that finds its slot full has ignored it. An item costs the source one fence and the reader none.
     * With a discard hook, stop() empties the ring from any thread, so then every item is taken by an atomic swap.
     *
     * The source writes an item or a failure and then reads the binding; the stopper does the reverse. So one of them
     * finds what the reader will never get, and the swap gives it to only one.
     *
     * Requests are serial: each is a turn, made by whoever raises `turns` from zero. The first is onSubscribe's.
     */

    /** Places in {@code counters}. Each end's are a cache line from the other's, and from the fields that both read. */
    private static final int TAIL = 16;

    private static final int HEAD = 32;
    private static final int SINCE_REQUEST = 33;

    private final int[] counters = new int[SINCE_REQUEST + 16];
    private final Binding binding;
    private final AtomicReferenceArray<@Nullable T> ring;
    private final int batch;
    private final @Nullable Consumer<? super T> discard;
    private final Consumer<? super Throwable> report;
    private final Parker parker = new Parker(this::isReady);
    private final AtomicInteger turns = new AtomicInteger(1);
    private final AtomicBoolean cancelled = new AtomicBoolean();
    private final AtomicReference<@Nullable Throwable> unreadFailure = new AtomicReference<>();

    private volatile Flow.@Nullable Subscription subscription;
    private volatile boolean done;
    private volatile boolean failedUnprovoked;

    private boolean completed;
    private @Nullable Throwable thrown;

    StreamReader(
            Lease lease, int readAhead, @Nullable Consumer<? super T> discard, Consumer<? super Throwable> report) {
        this.binding = Binding.observing(lease, ended -> {});
        this.ring = new AtomicReferenceArray<>(readAhead);
        this.batch = readAhead - readAhead / 4;
        this.discard = discard;
        this.report = report;
    }

    @SuppressWarnings("unchecked") // the hook refuses a value of another type by failing to cast it
    void subscribeTo(Flow.Publisher<? extends T> source) {
        binding.onStop(this::stop);
        if (discard != null) {
            binding.onLateValue((Consumer<Object>) discard);
        }
        if (Thread.currentThread().isInterrupted()) {
            thrown = cutOff();
        } else if (binding.start()) {
            try (Registration enclosing = binding.enclose()) {
                source.subscribe(this);
            } catch (Throwable broken) {
                abort(broken);
            }
        }
    }

    @Override
    public void onSubscribe(Flow.Subscription given) {
        requireNonNull(given, "subscription");
        if (subscription != null) {
            given.cancel();
            return;
        }
        subscription = given;
        if (binding.isStopped()) {
            cancelSource();
        } else {
            takeTurns(ring.length());
        }
    }

    @Override
    public void onNext(T item) {
        requireNonNull(item, "item");
        int slot = counters[TAIL];
        if (done || !binding.isOpen()) {
            release(item);
        } else if (ring.getAcquire(slot) != null) {
            release(item);
            abort(new IllegalStateException("the source sent more items than were requested (rule 1.1)"));
        } else {
            counters[TAIL] = after(slot);
            ring.set(slot, item);
            parker.wake();
            if (discard != null && binding.isStopped()) {
                release(ring.getAndSet(slot, null));
            }
        }
    }

    @Override
    public void onError(Throwable error) {
        requireNonNull(error, "error");
        if (done || !unreadFailure.compareAndSet(null, error)) {
            if (!Cancellations.isProvoked(error)) {
                report(error);
            }
            return;
        }
        failedUnprovoked = binding.isOpen()
                && binding.lease().isActive()
                && Ending.find(error).isEmpty();
        onComplete();
        if (binding.isStopped()) {
            reportUnreadFailure();
        }
    }

    @Override
    public void onComplete() {
        done = true;
        parker.wake();
    }

    @Override
    public boolean hasNext() {
        return (counters[SINCE_REQUEST] < batch
                        && ring.getAcquire(counters[HEAD]) != null
                        && binding.isOpen()
                        && !Thread.currentThread().isInterrupted())
                || awaitNext();
    }

    @Override
    public T next() {
        while (hasNext()) {
            T item = take();
            if (item != null) {
                counters[HEAD] = after(counters[HEAD]);
                counters[SINCE_REQUEST]++;
                return item;
            }
        }
        throw new NoSuchElementException("the stream has completed");
    }

    /** Returns null if stop() took the item first. */
    private @Nullable T take() {
        if (discard != null) {
            return ring.getAndSet(counters[HEAD], null);
        }
        T item = ring.getAcquire(counters[HEAD]);
        ring.setRelease(counters[HEAD], null);
        return item;
    }

    private boolean awaitNext() {
        while (!completed && thrown == null) {
            boolean noMoreComing = done;
            if (!binding.check() || Thread.currentThread().isInterrupted()) {
                thrown = cutOff();
            } else if (counters[SINCE_REQUEST] == batch) {
                counters[SINCE_REQUEST] = 0;
                if (turns.getAndIncrement() == 0) {
                    takeTurns(batch);
                }
            } else if (ring.get(counters[HEAD]) != null) {
                return true;
            } else if (!noMoreComing) {
                Cancellations.runRemainingListeners(); // if the reader is a listener, the source may be a later one
                parker.await();
            } else if (binding.finish()) {
                thrown = unreadFailure.getAndSet(null);
                completed = thrown == null;
            }
        }
        if (thrown instanceof Error error) {
            throw error;
        }
        if (thrown != null) {
            throw thrown instanceof RuntimeException unchecked ? unchecked : new CompletionException(thrown);
        }
        return false;
    }

    private boolean isReady() {
        return ring.get(counters[HEAD]) != null || done || !binding.isOpen();
    }

    /** The lease's end explains an interrupt or a close that it may have caused. */
    private RuntimeException cutOff() {
        boolean ended = !binding.lease().isActive();
        close();
        if (ended) {
            return binding.awaitException();
        }
        return Thread.currentThread().isInterrupted()
                ? Parker.interrupted("iterate")
                : new CancellationException("the stream was closed before it had been read to its end");
    }

    private void takeTurns(int first) {
        try {
            int count = first;
            do {
                if (!done && binding.isOpen()) {
                    requireNonNull(subscription).request(count);
                }
                count = batch;
            } while (turns.decrementAndGet() != 0);
        } catch (Throwable broken) {
            abort(broken);
        }
    }

    /** Fails the stream for a source that has broken its contract. */
    private void abort(Throwable error) {
        cancelSource();
        onError(error);
    }

    void close() {
        if (!binding.cancel() && binding.isStopped()) {
            stop(); // the thread that ended the lease may not have come to it yet
        }
    }

    private void stop() {
        parker.wake();
        cancelSource();
        for (int slot = 0; discard != null && slot < ring.length(); slot++) {
            release(ring.getAndSet(slot, null));
        }
        reportUnreadFailure();
    }

    /** A lost connection looks like a way of stopping, but is not one if it came before anything was stopped. */
    private void reportUnreadFailure() {
        Throwable error = unreadFailure.getAndSet(null);
        if (error != null && (failedUnprovoked || !Cancellations.isProvoked(error))) {
            report(error);
        }
    }

    private void cancelSource() {
        Flow.Subscription known = subscription;
        if (known != null && !done && !cancelled.getAndSet(true)) {
            try {
                known.cancel();
            } catch (Throwable broken) {
                report(broken);
            }
        }
    }

    private void release(@Nullable T item) {
        if (item != null && discard != null) {
            try {
                discard.accept(item);
            } catch (Throwable error) {
                report(error);
            }
        }
    }

    private void report(Throwable error) {
        try {
            report.accept(error);
        } catch (Throwable hookError) {
            LeaseErrors.report(hookError);
        }
    }

    private int after(int slot) {
        return slot + 1 == ring.length() ? 0 : slot + 1;
    }
}
