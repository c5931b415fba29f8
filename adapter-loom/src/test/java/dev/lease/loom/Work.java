package dev.lease.loom;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;

import dev.lease.Ending;
import dev.lease.LeaseTask;
import dev.lease.Reason;

/** The tasks that tests are made of, and readings of their outcomes. */
final class Work {
    private Work() {}

    /** Opens the gate, waits for its lease to end, and stops. */
    static <T> LeaseTask<T> untilEnded(Gate started) {
        return lease -> {
            started.open();
            throw lease.await().toException();
        };
    }

    /** Opens the gate, waits for its lease to end, and goes on with {@code then}. */
    static <T> LeaseTask<T> onceEnded(Gate started, LeaseTask<T> then) {
        return lease -> {
            started.open();
            lease.await();
            return then.call(lease);
        };
    }

    /** Opens the gate and blocks in a way that only an interrupt ends. */
    static <T> LeaseTask<T> untilInterrupted(Gate started) {
        return lease -> {
            started.open();
            new Gate().pass();
            return null;
        };
    }

    static <T> LeaseTask<T> after(Gate gate, LeaseTask<T> then) {
        return lease -> {
            gate.pass();
            return then.call(lease);
        };
    }

    static <T> LeaseTask<T> throwing(Exception error) {
        return lease -> {
            throw error;
        };
    }

    static <T> LeaseTask<T> neverStarted() {
        return lease -> {
            throw new AssertionError("this task must not start");
        };
    }

    static Ending assertCancelled(Reason reason, Outcome<?> outcome) {
        Ending ending = assertInstanceOf(Outcome.Cancelled.class, outcome, outcome::toString)
                .ending();
        assertEquals(reason, ending.reason());
        return ending;
    }

    static Throwable failureOf(Outcome<?> outcome) {
        return assertInstanceOf(Outcome.Failure.class, outcome, outcome::toString)
                .error();
    }
}
