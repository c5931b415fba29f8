package dev.lease;

import java.util.Iterator;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;

/**
 * One subscription to a stream, for a blocking thread to read in a {@code for} loop. Each adapter's {@code iterate}
 * makes one, as {@link dev.lease.jdk.LeaseFlows} does. Open it in a try-with-resources statement, so that leaving the
 * block cancels the source.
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
public interface LeaseIterable<T> extends Iterable<T>, AutoCloseable {

    /**
     * {@return the one iterator, whose methods wait for the next item}
     *
     * @throws IllegalStateException if it has been asked for before, or on a thread that must not block
     */
    @Override
    Iterator<T> iterator();

    /**
     * Cancels the source unless it has finished, and discards the items that have not been read. It throws nothing and
     * does not wait for the reader. Closing again does nothing.
     */
    @Override
    void close();
}
