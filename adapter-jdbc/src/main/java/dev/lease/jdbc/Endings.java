package dev.lease.jdbc;

import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.spi.Cancellations;
import dev.lease.spi.Suppressions;
import java.sql.SQLException;
import java.sql.SQLTimeoutException;

/** A lease's ending in JDBC's terms. */
final class Endings {
    /** "Query cancelled". Frameworks know it, and no pool takes it for a broken connection. */
    private static final String STATE = "57014";

    private Endings() {}

    /**
     * Returns a new exception that says what became of the call, and has the ending as its cause. The driver's errors
     * go with the cause as context: a nursery or a bridge would take a plain suppressed one for a failed clean-up.
     */
    static SQLException of(Lease ended, String consequence, Exception... fromDriver) {
        LeaseEndedException cause = Cancellations.exceptionOf(ended);
        for (Exception error : fromDriver) {
            Suppressions.addContext(cause, error);
        }
        String message = consequence + ": " + cause.getMessage();
        return cause instanceof DeadlineExceededException
                ? new SQLTimeoutException(message, STATE, cause)
                : new SQLException(message, STATE, cause);
    }
}
