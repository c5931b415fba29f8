package dev.lease;

import java.io.Serial;

/**
 * A place in the user's code, which debug mode hangs on an ending's exception. Never thrown. Its name and package are
 * part of that exception's serialized form.
 */
final class Site extends RuntimeException {
    @Serial
    private static final long serialVersionUID = 1;

    Site(String label, StackTraceElement[] frames) {
        super(label);
        setStackTrace(frames);
    }

    @Override
    @SuppressWarnings("OverrideThrowableToString") // the name of this class would mean nothing to the reader
    public String toString() {
        return String.valueOf(getMessage());
    }
}
