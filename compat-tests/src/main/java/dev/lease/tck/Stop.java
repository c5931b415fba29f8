package dev.lease.tck;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import org.jspecify.annotations.Nullable;

/** What stops a run before its work has finished. */
enum Stop {
    CANCELLED(Reason.CANCELLED),
    TIMED_OUT(Reason.TIMED_OUT),
    CLOSED(Reason.CLOSED),
    SIBLING_FAILED(Reason.SIBLING_FAILED),
    SHUTDOWN(Reason.SHUTDOWN),
    RESOURCE_EXHAUSTED(Reason.RESOURCE_EXHAUSTED),
    DEADLINE("the caller's deadline passes"),
    OWN_TIMEOUT("the run's own timeout passes"),
    NATIVE_CANCEL("the consumer cancels"),
    NATIVE_CANCEL_TWICE("the consumer cancels twice");

    /** The reason that the caller's lease is cancelled with, if it is. */
    final @Nullable Reason reason;

    private final String words;

    Stop(Reason reason) {
        this.reason = reason;
        this.words = "the caller's lease is ended as " + reason;
    }

    Stop(String words) {
        this.reason = null;
        this.words = words;
    }

    boolean isNative() {
        return this == NATIVE_CANCEL || this == NATIVE_CANCEL_TWICE;
    }

    boolean endsCaller() {
        return !isNative() && this != OWN_TIMEOUT;
    }

    boolean isTimed() {
        return this == DEADLINE || this == OWN_TIMEOUT;
    }

    /** The lease that the bridge was given ends by itself if it has no deadline, and otherwise with an ancestor. */
    void endLease(Trial trial, Terms terms, Lease lease) {
        if (reason == null) {
            trial.advance(terms.budget().orElse(Trial.BUDGET));
        } else {
            trial.timeline.add("the test ends the caller's lease as " + reason);
            CancellableLease origin = terms.caller() == Terms.Caller.TIMED ? trial.caller : (CancellableLease) lease;
            origin.cancel(reason, reason == Reason.CLOSED ? null : new IllegalStateException("the cause"));
        }
    }

    @Override
    public String toString() {
        return words;
    }
}
