package dev.lease.loom;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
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
        Gate.until(() -> call.isDone() || (!thread.isInterrupted() && thread.getState() == Thread.State.WAITING));
        assertFalse(call.isDone(), "the call did not wait");
        return this;
    }

    void interrupt() {
        thread.interrupt();
    }

    T result() throws Exception {
        return call.get(30, SECONDS);
    }

    Throwable failure() {
        return assertThrows(ExecutionException.class, this::result).getCause();
    }
}
