package dev.lease.vertx;

import dev.lease.Ending;
import dev.lease.Reason;

/** What a caller is told, over HTTP or the event bus, in place of a result. It says nothing of the server's leases. */
enum Refusal {
    MALFORMED(400, "Bad Request"),
    FAILED(500, "Internal Server Error"),
    STOPPED(503, "Service Unavailable"),
    TIMED_OUT(504, "Gateway Timeout");

    final int code;
    final String phrase;

    Refusal(int code, String phrase) {
        this.code = code;
        this.phrase = phrase;
    }

    /** For a request whose own lease ended. */
    static Refusal forEnding(Ending ending) {
        return ending.reason() == Reason.TIMED_OUT ? TIMED_OUT : STOPPED;
    }

    /** For a request whose handler failed, perhaps because a call with a shorter budget timed out. */
    static Refusal forFailure(Throwable error) {
        return Ending.find(error)
                        .filter(ending -> ending.reason() == Reason.TIMED_OUT)
                        .isPresent()
                ? TIMED_OUT
                : FAILED;
    }
}
