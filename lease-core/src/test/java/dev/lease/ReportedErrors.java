package dev.lease;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;

import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Collects what goes to {@link LeaseErrors} during a test, and fails the test over any that it did not take. */
public final class ReportedErrors implements BeforeEachCallback, AfterEachCallback {
    private final BlockingQueue<Throwable> errors = new LinkedBlockingQueue<>();
    private Consumer<? super Throwable> previous;

    @Override
    public void beforeEach(ExtensionContext context) {
        previous = LeaseErrors.setHandler(errors::add);
    }

    @Override
    public void afterEach(ExtensionContext context) {
        LeaseErrors.setHandler(previous);
        assertEquals(List.of(), List.copyOf(errors), "unexpected reported errors");
    }

    public Throwable take() throws InterruptedException {
        Throwable error = errors.poll(30, TimeUnit.SECONDS);
        assertNotNull(error, "no error was reported");
        return error;
    }
}
