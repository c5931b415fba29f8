package dev.lease.grpc;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.LeaseErrors;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Fails a test that sends {@link LeaseErrors} an error and does not take it. */
final class ReportedErrors implements BeforeEachCallback, AfterEachCallback {
    private final BlockingQueue<Throwable> errors = new LinkedBlockingQueue<>();
    private Consumer<? super Throwable> previous;

    Throwable take() throws InterruptedException {
        return Loopback.next(errors);
    }

    @Override
    public void beforeEach(ExtensionContext context) {
        previous = LeaseErrors.setHandler(errors::add);
    }

    @Override
    public void afterEach(ExtensionContext context) {
        LeaseErrors.setHandler(previous);
        assertEquals(List.of(), List.copyOf(errors));
    }
}
