package dev.lease.wire;

import java.io.Serial;

/**
 * Says that a timeout header could not be read. The message names the header and the cause, and shows a form that
 * works. It copies no text from the value, so it is safe to log and to send back.
 */
public final class MalformedTimeoutException extends IllegalArgumentException {
    @Serial
    private static final long serialVersionUID = 1;

    /** The header at fault. */
    private final TimeoutHeader header;

    MalformedTimeoutException(TimeoutHeader header, String cause) {
        super("malformed " + header.headerName() + " header: " + cause);
        this.header = header;
    }

    /** {@return the header at fault} */
    public TimeoutHeader header() {
        return header;
    }
}
