package dev.lease.loom;

import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.lease.fixtures.Waits;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;

/** A blocking call on a thread of its own, which a test can watch and interrupt. */
final class Waiter<T> {
    private final FutureTask<T> call;
    private final Thread thread;

    Waiter(Callable<T> body) {
        call = new FutureTask<>(body);
        thread = Thread.ofPlatform().daemon().start(call);
    }

    /** Asserts that the call comes to rest without returning, having taken any interrupt. */
    Waiter<T> assertBlocked() {
        Waits.until(() -> call.isDone() || (!thread.isInterrupted() && thread.getState() == Thread.State.WAITING));
        assertFalse(call.isDone(), "the call did not wait");
        return this;
    }

    void interrupt() {
        thread.interrupt();
    }

    T result() throws Exception {
        return Waits.resultOf(call);
    }

    Throwable failure() {
        return Waits.failureOf(call);
    }
}
