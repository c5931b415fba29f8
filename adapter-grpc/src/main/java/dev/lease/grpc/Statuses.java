package dev.lease.grpc;

import static java.util.stream.Collectors.joining;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.spi.Cancellations;
import io.grpc.Status;
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Translates between endings and the ways in which gRPC says why a call stopped. Any status may be passed on to a peer,
 * who reads its description but not its cause. So a description made here gives the reason and nothing else.
 */
final class Statuses {
    /** How gRPC describes a call that its context's deadline stopped. The number is that context's budget. */
    private static final Pattern CONTEXTS_BUDGET = Pattern.compile("Context\\D{1,40}\\d+\\.\\d{9}");

    /** How an ending's message starts. The names and budgets follow. */
    private static final Pattern ENDINGS_MESSAGE = Pattern.compile(Stream.of(Reason.values())
            .map(Reason::name)
            .collect(joining("|", "(", "): (?:lease \"|an unnamed lease )")));

    private Statuses() {}

    static Status of(LeaseEndedException ended) {
        return of(ended.ending().reason()).withCause(ended);
    }

    static Status of(Reason reason) {
        Status status = switch (reason) {
            case CANCELLED, CLOSED -> Status.CANCELLED;
            case TIMED_OUT -> Status.DEADLINE_EXCEEDED;
            case SIBLING_FAILED -> Status.ABORTED;
            case SHUTDOWN -> Status.UNAVAILABLE;
            case RESOURCE_EXHAUSTED -> Status.RESOURCE_EXHAUSTED;
        };
        return status.withDescription(describe(reason));
    }

    static String describe(Reason reason) {
        return "lease ended: " + reason;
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

    /**
     * The status to send for a handler's. An ending gets its own code where gRPC, not knowing the exception, chose
     * UNKNOWN. A description loses what it has copied of a lease.
     */
    static Status forClient(Status status) {
        Ending ending = endingOf(status).orElse(null);
        String description = status.getDescription();
        if (ending != null && status.getCode() == Status.Code.UNKNOWN) {
            return of(ending.reason()).withCause(status.getCause());
        }
        if (description == null) {
            return status;
        }
        Matcher copied = ENDINGS_MESSAGE.matcher(description);
        if (copied.find()) {
            return status.withDescription(
                    description.substring(0, copied.start()) + describe(Reason.valueOf(copied.group(1))));
        }
        return status.getCode() == Status.Code.DEADLINE_EXCEEDED
                        && CONTEXTS_BUDGET.matcher(description).find()
                ? withoutBudget(status)
                : status;
    }

    /** Moves gRPC's account of a missed deadline, which tells how long it was, from the description to the cause. */
    static Status withoutBudget(Status missed) {
        return missed.withDescription("deadline exceeded").withCause(missed.asRuntimeException());
    }

    /** What to cancel a context with. gRPC tells a missed deadline by the class of this very exception. */
    static Throwable cancellationCause(LeaseEndedException ended) {
        return ended.ending().reason() == Reason.TIMED_OUT
                ? new TimeoutException(describe(Reason.TIMED_OUT)).initCause(ended)
                : of(ended).asRuntimeException();
    }

    /** Disposes of an outcome that came after its call had been stopped. Only an unrelated failure is of interest. */
    static void reportIfUnrelated(Status late, Lease ended) {
        Status.Code code = late.getCode();
        // Given the lease's own exception, gRPC picks out the status in its cause, if there is one.
        Throwable cause = ended.ending().flatMap(Ending::cause).orElse(null);
        boolean isTheEnding = cause != null && Status.fromThrowable(cause) == late;
        if (!isTheEnding
                && code != Status.Code.OK
                && code != Status.Code.CANCELLED
                && code != Status.Code.DEADLINE_EXCEEDED) {
            Cancellations.reportUnlessProvoked(late.asRuntimeException());
        }
    }

    private static Optional<Ending> endingOf(Status status) {
        return Optional.ofNullable(status.getCause()).flatMap(Ending::find);
    }
}
