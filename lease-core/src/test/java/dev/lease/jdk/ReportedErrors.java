package dev.lease.jdk;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.LeaseErrors;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Collects what goes to {@link LeaseErrors}, and fails a test that does not account for it. */
final class ReportedErrors implements BeforeEachCallback, AfterEachCallback {
    private final BlockingQueue<Throwable> errors = new LinkedBlockingQueue<>();
    private Consumer<? super Throwable> previous;

    Throwable next() throws InterruptedException {
        return errors.poll(Outcomes.PATIENCE_SECONDS, SECONDS);
    }

    @Override
    public void beforeEach(ExtensionContext context) {
        previous = LeaseErrors.setHandler(errors::add);
    }

    @Override
    public void afterEach(ExtensionContext context) {
        LeaseErrors.setHandler(previous);
        assertEquals(List.of(), List.copyOf(errors), "stray errors");
    }
}
