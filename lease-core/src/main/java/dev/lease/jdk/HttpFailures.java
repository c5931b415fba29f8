package dev.lease.jdk;

import java.io.IOException;
import java.net.ConnectException;
import java.net.ProtocolException;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpTimeoutException;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;

/**
 * An exchange fails on one of the client's threads, whose stack says nothing of the caller. So {@code HttpClient.send}
 * throws a new exception with that failure as its cause, and keeps only the types that callers tell apart.
 */
final class HttpFailures {
    private HttpFailures() {}

    /** Returns the exception to throw, or throws it if it is one of the two unchecked ones that the client keeps. */
    static IOException forCaller(Throwable failure) {
        String message = failure.getMessage();
        if (failure instanceof IllegalArgumentException) {
            throw new IllegalArgumentException(message, failure);
        }
        if (failure instanceof SecurityException) {
            throw new SecurityException(message, failure);
        }
        IOException same = likewise(failure, message);
        same.initCause(failure);
        return same;
    }

    /** Subclasses are asked for before their superclasses. */
    private static IOException likewise(Throwable failure, @Nullable String message) {
        if (failure instanceof HttpConnectTimeoutException) {
            return new HttpConnectTimeoutException(message);
        } else if (failure instanceof HttpTimeoutException) {
            return new HttpTimeoutException(message);
        } else if (failure instanceof ConnectException) {
            return new ConnectException(message);
        } else if (failure instanceof SSLHandshakeException) {
            return new SSLHandshakeException(message);
        } else if (failure instanceof SSLException) {
            return new SSLException(message);
        }
        return failure instanceof ProtocolException ? new ProtocolException(message) : new IOException(message);
    }
}
