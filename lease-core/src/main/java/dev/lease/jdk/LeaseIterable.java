package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import java.util.Iterator;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One subscription to a stream, for a blocking thread to read in a {@code for} loop. Each adapter's {@code iterate}
 * makes one, as {@link LeaseFlows#iterate(Lease, Flow.Publisher)} does. Open it in a try-with-resources statement, so
 * that leaving the block cancels the source.
 *
 * <p>The loop ends normally only if the source completed and every item was read while the lease was active. In every
 * other case the source is cancelled, and {@code hasNext} and {@code next} throw from then on:
 *
 * <ul>
 *   <li>the source's failure, after the items that came before it: as it is if unchecked, and otherwise inside a {@link
 *       CompletionException};
 *   <li>a {@link LeaseEndedException} once the lease has ended, even if items are waiting to be read;
 *   <li>a {@link CancellationException} if the reading thread is interrupted, with an {@link InterruptedException} as
 *       its cause and the flag left set;
 *   <li>a {@code CancellationException} after {@link #close}.
 * </ul>
 *
 * <p>One thread at a time may read. Any thread may close.
 *
 * @param <T> the items' type
 */
public final class LeaseIterable<T> implements Iterable<T>, AutoCloseable {
    private final StreamReader<T> reader;
    private final AtomicBoolean used = new AtomicBoolean();

    private LeaseIterable(StreamReader<T> reader) {
        this.reader = reader;
    }

    /**
     * Subscribes on this thread, unless the lease has ended or the thread is interrupted. This is the general form of
     * {@code iterate}, on which an adapter builds its own.
     *
     * @param <T> the items' type
     * @param lease covers the whole stream, and is never ended from here
     * @param source the work
     * @param readAhead the most items that are asked for and not yet read, from 1 to 1,048,576
     * @param discard releases each item that arrived but will not be read; null if items need no releasing
     * @param report takes a failure of the source that the reader will not get, unless a cancellation provoked it, and
     *     whatever {@code discard} throws
     * @return the stream's items
     * @throws IllegalArgumentException if {@code readAhead} is out of range
     * @throws IllegalStateException on a non-blocking thread of RxJava, Reactor or Vert.x
     */
    public static <T> LeaseIterable<T> of(
            Lease lease,
            Flow.Publisher<? extends T> source,
            int readAhead,
            @Nullable Consumer<? super T> discard,
            Consumer<? super Throwable> report) {
        requireNonNull(lease, "lease");
        requireNonNull(source, "source");
        requireNonNull(report, "report");
        if (readAhead < 1 || readAhead > 1 << 20) {
            throw new IllegalArgumentException("readAhead must be from 1 to 1048576: " + readAhead);
        }
        Parker.requireThreadMayBlock("iterate");
        StreamReader<T> reader = new StreamReader<>(lease, readAhead, discard, report);
        reader.subscribeTo(source);
        return new LeaseIterable<>(reader);
    }

    /**
     * {@return the one iterator, whose methods wait for the next item}
     *
     * @throws IllegalStateException if it has been asked for before, or on a thread that must not block
     */
    @Override
    public Iterator<T> iterator() {
        Parker.requireThreadMayBlock("iterate");
        if (used.getAndSet(true)) {
            throw new IllegalStateException("this stream can be read only once; call iterate again to subscribe again");
        }
        return reader;
    }

    /**
     * Cancels the source unless it has finished, and discards the items that have not been read. It throws nothing and
     * does not wait for the reader. Closing again does nothing.
     */
    @Override
    public void close() {
        reader.close();
    }
}
