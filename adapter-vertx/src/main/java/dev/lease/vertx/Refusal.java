package dev.lease.vertx;

import dev.lease.Ending;
import dev.lease.Reason;

/** What a caller is told, over HTTP or the event bus, in place of a result. It says nothing of the server's leases. */
enum Refusal {
    MALFORMED(400, "Bad Request", "invalid_argument", 3),
    FAILED(500, "Internal Server Error", "internal", 13),
    STOPPED(503, "Service Unavailable", "unavailable", 14),
    TIMED_OUT(504, "Gateway Timeout", "deadline_exceeded", 4);

    final int code;
    final String phrase;
    final String connectCode;
    final int grpcStatus;

    Refusal(int code, String phrase, String connectCode, int grpcStatus) {
        this.code = code;
        this.phrase = phrase;
        this.connectCode = connectCode;
        this.grpcStatus = grpcStatus;
    }

    /** For a request whose own lease ended. */
    static Refusal forEnding(Ending ending) {
        return ending.reason() == Reason.TIMED_OUT ? TIMED_OUT : STOPPED;
    }

    /** For a request whose handler failed, perhaps because something that it called timed out. */
    static Refusal forFailure(Throwable error) {
        return Failures.isTimeout(error) ? TIMED_OUT : FAILED;
    }
}
