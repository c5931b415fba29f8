package dev.lease.tck;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import java.io.UncheckedIOException;
import java.nio.channels.ClosedByInterruptException;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import org.jspecify.annotations.Nullable;

/** What the work comes to, in time or too late. */
enum Outcome {
    VALUE("a value"),
    EMPTY("an empty result"),
    FAILURE("a failure"),
    CHECKED("a checked exception"),
    ERROR("an Error"),
    CANCELLATION("a CancellationException"),
    WRAPPED_CANCELLATION("a CancellationException in a CompletionException"),
    INTERRUPT("an InterruptedException"),
    CLOSED_CHANNEL("a closed channel"),
    ENDING("a LeaseEndedException"),
    TIMEOUT("a TimeoutException"),
    COMPLETION_EXCEPTION("a failure in a CompletionException"),
    EXECUTION_EXCEPTION("a failure in an ExecutionException");

    static final String THE_VALUE = "value";

    private final String words;

    Outcome(String words) {
        this.words = words;
    }

    /** Whether it is a failure that no cancellation could have provoked. */
    boolean isUnrelatedFailure() {
        return this == FAILURE || this == CHECKED || this == ERROR;
    }

    /** Whether it is of a type that futures put round a failure, and take off again. */
    boolean isWrapper() {
        return this == COMPLETION_EXCEPTION || this == EXECUTION_EXCEPTION;
    }

    /** A late timeout may or may not be the deadline's doing, and a late wrapper may be reported with or without it. */
    boolean isJudgedWhenLate() {
        return this != TIMEOUT && !isWrapper();
    }

    /** Makes the work come to it. */
    void befall(Work work) {
        Throwable failure = failureUnder(work.lease);
        if (failure != null) {
            work.fail(failure);
        } else {
            work.succeed(this == VALUE ? THE_VALUE : null);
        }
    }

    private @Nullable Throwable failureUnder(Lease lease) {
        return switch (this) {
            case VALUE, EMPTY -> null;
            case FAILURE -> new ProbeFailure();
            case CHECKED -> new Planted.CheckedFailure();
            case ERROR -> new Planted.ProbeError();
            case CANCELLATION -> new CancellationException("the probe's own");
            case WRAPPED_CANCELLATION -> new CompletionException(new CancellationException("the probe's own"));
            case INTERRUPT -> new InterruptedException("the probe's own");
            case CLOSED_CHANNEL -> new UncheckedIOException(new ClosedByInterruptException());
            case TIMEOUT -> new Planted.Timeout();
            case COMPLETION_EXCEPTION -> new CompletionException(new ProbeFailure());
            case EXECUTION_EXCEPTION -> new ExecutionException(new ProbeFailure());
            case ENDING ->
                lease.ending().orElseGet(Outcome::endingOfAnotherLease).toException();
        };
    }

    private static Ending endingOfAnotherLease() {
        CancellableLease other = Lease.background().withCancel("another lease");
        other.cancel();
        return other.ending().orElseThrow();
    }

    @Override
    public String toString() {
        return words;
    }
}
