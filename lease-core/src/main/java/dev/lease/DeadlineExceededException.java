package dev.lease;

import java.io.Serial;

/** Says that a lease ended for the reason {@link Reason#TIMED_OUT}. */
public final class DeadlineExceededException extends LeaseEndedException {
    @Serial
    private static final long serialVersionUID = 1;

    DeadlineExceededException(Ending ending, String message) {
        super(ending, message);
    }
}
