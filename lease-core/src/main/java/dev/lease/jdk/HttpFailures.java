package dev.lease.jdk;

import java.io.IOException;
import java.net.ConnectException;
import java.net.ProtocolException;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpTimeoutException;
import java.util.List;
import java.util.function.Function;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import org.jspecify.annotations.Nullable;

/**
 * An exchange fails on one of the client's threads, whose stack says nothing of the caller. So {@code HttpClient.send}
 * throws a new exception with that failure as its cause, and keeps only the types that callers tell apart.
 */
final class HttpFailures {
    private record Kind(Class<? extends IOException> type, Function<@Nullable String, IOException> make) {}

    /** Subclasses come before their superclasses. */
    private static final List<Kind> KINDS = List.of(
            new Kind(HttpConnectTimeoutException.class, HttpConnectTimeoutException::new),
            new Kind(HttpTimeoutException.class, HttpTimeoutException::new),
            new Kind(ConnectException.class, ConnectException::new),
            new Kind(SSLHandshakeException.class, SSLHandshakeException::new),
            new Kind(SSLException.class, SSLException::new),
            new Kind(ProtocolException.class, ProtocolException::new));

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
        for (Kind kind : KINDS) {
            if (kind.type.isInstance(failure)) {
                IOException same = kind.make.apply(message);
                same.initCause(failure);
                return same;
            }
        }
        return new IOException(message, failure);
    }
}
