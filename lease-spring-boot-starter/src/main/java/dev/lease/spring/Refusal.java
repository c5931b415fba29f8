package dev.lease.spring;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.lease.Ending;
import dev.lease.Reason;
import dev.lease.wire.MalformedTimeoutException;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpStatus;

/** The answer to a request that is turned away or cut short. Its text is fixed, and says nothing of any lease. */
record Refusal(HttpStatus status, String text) {
    static final String CONTENT_TYPE = "text/plain;charset=UTF-8";

    static Refusal of(MalformedTimeoutException malformed) {
        return new Refusal(HttpStatus.BAD_REQUEST, String.valueOf(malformed.getMessage()));
    }

    static Refusal of(Ending ending) {
        HttpStatus status =
                ending.reason() == Reason.TIMED_OUT ? HttpStatus.GATEWAY_TIMEOUT : HttpStatus.SERVICE_UNAVAILABLE;
        return new Refusal(status, status.getReasonPhrase());
    }

    /** Returns null unless there is an ending behind the error. */
    static @Nullable Refusal forFailure(Throwable error) {
        return Ending.find(error).map(Refusal::of).orElse(null);
    }

    byte[] body() {
        return (text + "\n").getBytes(UTF_8);
    }
}
