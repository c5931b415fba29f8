package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import java.io.Serial;

/**
 * How an ending in a {@code StatusReply} or a {@code Status.Failure} arrives from another node. Its cause is a {@link
 * LeaseEndedException} with the same reason, so {@link Ending#find} recognises it. The asks of this adapter fail with
 * that cause itself.
 */
public final class RemoteEndingException extends RuntimeException {
    @Serial
    private static final long serialVersionUID = 1;

    /** Remoting calls this by reflection, with the name of a reason. An unknown one reads as {@code CANCELLED}. */
    RemoteEndingException(String reason) {
        this(Endings.reasonNamed(requireNonNull(reason, "reason")));
    }

    private RemoteEndingException(Reason reason) {
        super(
                reason.name(),
                Endings.endedElsewhere(reason).ending().orElseThrow().toException());
    }

    LeaseEndedException ended() {
        return (LeaseEndedException) requireNonNull(getCause());
    }
}
