package dev.lease;

import java.io.Serial;

/** Says that a lease ended for any reason but {@link Reason#TIMED_OUT}. */
public final class LeaseCancelledException extends LeaseEndedException {
    @Serial
    private static final long serialVersionUID = 1;

    LeaseCancelledException(Ending ending, String message) {
        super(ending, message);
    }
}
