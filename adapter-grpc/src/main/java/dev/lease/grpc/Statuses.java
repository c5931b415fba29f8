package dev.lease.grpc;

import dev.lease.Ending;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.spi.Cancellations;
import io.grpc.Status;
import java.util.Optional;
import java.util.concurrent.TimeoutException;

/** Translates between endings and the ways in which gRPC says why a call stopped. */
final class Statuses {
    private Statuses() {}

    static Status of(LeaseEndedException ended) {
        Reason reason = ended.ending().reason();
        Status status = switch (reason) {
            case CANCELLED, CLOSED -> Status.CANCELLED;
            case TIMED_OUT -> Status.DEADLINE_EXCEEDED;
            case SIBLING_FAILED -> Status.ABORTED;
            case SHUTDOWN -> Status.UNAVAILABLE;
            case RESOURCE_EXHAUSTED -> Status.RESOURCE_EXHAUSTED;
        };
        return status.withDescription("lease ended: " + reason).withCause(ended);
    }

    static Reason reasonOf(Status status) {
        return endingOf(status).map(Ending::reason).orElseGet(() -> switch (status.getCode()) {
            case OK -> Reason.CLOSED;
            case DEADLINE_EXCEEDED -> Reason.TIMED_OUT;
            case ABORTED -> Reason.SIBLING_FAILED;
            case UNAVAILABLE -> Reason.SHUTDOWN;
            case RESOURCE_EXHAUSTED -> Reason.RESOURCE_EXHAUSTED;
            default -> Reason.CANCELLED;
        });
    }

    /** Gives an ending its own code where gRPC, not knowing the exception, chose UNKNOWN. */
    static Status recognise(Status status) {
        return status.getCode() == Status.Code.UNKNOWN
                ? endingOf(status).map(ending -> of(ending.toException())).orElse(status)
                : status;
    }

    /** What to cancel a context with. gRPC tells a missed deadline by the class of this very exception. */
    static Throwable cancellationCause(LeaseEndedException ended) {
        return ended.ending().reason() == Reason.TIMED_OUT
                ? new TimeoutException(ended.getMessage()).initCause(ended)
                : of(ended).asRuntimeException();
    }

    /** Disposes of an outcome that came after its call had been stopped. Only an unrelated failure is of interest. */
    static void reportIfUnrelated(Status late) {
        Status.Code code = late.getCode();
        if (code != Status.Code.OK && code != Status.Code.CANCELLED && code != Status.Code.DEADLINE_EXCEEDED) {
            Cancellations.reportUnlessProvoked(late.asRuntimeException());
        }
    }

    private static Optional<Ending> endingOf(Status status) {
        return Optional.ofNullable(status.getCause()).flatMap(Ending::find);
    }
}
