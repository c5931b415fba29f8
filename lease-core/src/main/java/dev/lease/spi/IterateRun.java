package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseIterable;
import java.util.Iterator;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The {@code iterate} verb: one subscription to a stream, which a blocking thread reads. An adapter presents its stream
 * as a {@link Flow.Publisher}, and returns what {@link #start} gives it.
 *
 * @param <T> the items' type
 */
public final class IterateRun<T> implements LeaseIterable<T> {
    private final StreamReader<T> reader;
    private final AtomicBoolean used = new AtomicBoolean();

    private IterateRun(StreamReader<T> reader) {
        this.reader = reader;
    }

    /**
     * Subscribes on this thread, unless the lease has ended or the thread is interrupted.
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
    public static <T> LeaseIterable<T> start(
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
        return new IterateRun<>(reader);
    }

    @Override
    public Iterator<T> iterator() {
        Parker.requireThreadMayBlock("iterate");
        if (used.getAndSet(true)) {
            throw new IllegalStateException("this stream can be read only once; call iterate again to subscribe again");
        }
        return reader;
    }

    @Override
    public void close() {
        reader.close();
    }
}
