package dev.lease.jdk;

import static dev.lease.fixtures.Waits.failureOf;
import static dev.lease.fixtures.Waits.until;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.Threads;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;

/** What a test expects of futures, leases and calls on other threads. */
final class Outcomes {
    private Outcomes() {}

    static LeaseEndedException assertFailsAs(Reason reason, Future<?> future) {
        LeaseEndedException ended = assertInstanceOf(LeaseEndedException.class, failureOf(future));
        assertEquals(reason, ended.ending().reason());
        return ended;
    }

    static void assertEndedAs(Reason reason, Lease lease) {
        assertEquals(Optional.of(reason), lease.ending().map(Ending::reason));
    }

    static <T> Call<T> inThread(Callable<T> body) {
        Call<T> call = new Call<>(body);
        call.thread.setDaemon(true);
        call.thread.start();
        return call;
    }

    /** A call on a thread of its own. */
    static final class Call<T> extends FutureTask<T> {
        final Thread thread = new Thread(this);

        private Call(Callable<T> body) {
            super(body);
        }

        Call<T> blocked() {
            until(() -> Threads.isWaiting(thread));
            return this;
        }
    }
}
