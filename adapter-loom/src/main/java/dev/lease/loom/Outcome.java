package dev.lease.loom;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.LeaseEndedException;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;

/**
 * What became of one task of a {@link Nursery}.
 *
 * @param <T> the type of the task's value
 */
public sealed interface Outcome<T extends @Nullable Object> {

    /** {@return the task's place in the order of spawning, from zero} */
    int index();

    /**
     * {@return the task's value} An unchecked failure is thrown as it is.
     *
     * @throws LeaseEndedException if the task was cancelled
     * @throws CompletionException around a checked failure
     */
    T get();

    /**
     * The task returned, whether or not its lease had ended by then.
     *
     * @param <T> the value's type
     * @param index the task's place in the order of spawning
     * @param value what it returned
     */
    record Value<T extends @Nullable Object>(int index, T value) implements Outcome<T> {
        @Override
        public T get() {
            return value;
        }
    }

    /**
     * The task failed, in its work or in cleaning up after a cancellation.
     *
     * @param <T> the type of the value that it would have returned
     * @param index the task's place in the order of spawning
     * @param error what went wrong
     */
    record Failure<T extends @Nullable Object>(int index, Throwable error) implements Outcome<T> {
        /** Refuses a null error. */
        public Failure {
            requireNonNull(error, "error");
        }

        @Override
        public T get() {
            throw Failures.unchecked(error);
        }
    }

    /**
     * The task's lease ended, and the task never started or stopped because of that.
     *
     * @param <T> the type of the value that it would have returned
     * @param index the task's place in the order of spawning
     * @param ending how its lease ended
     */
    record Cancelled<T extends @Nullable Object>(int index, Ending ending) implements Outcome<T> {
        /** Refuses a null ending. */
        public Cancelled {
            requireNonNull(ending, "ending");
        }

        @Override
        public T get() {
            throw ending.toException();
        }
    }
}
