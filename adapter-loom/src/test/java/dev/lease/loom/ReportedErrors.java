package dev.lease.loom;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.LeaseErrors;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Collects what goes to {@link LeaseErrors}, and fails a test that does not take it. */
final class ReportedErrors implements BeforeEachCallback, AfterEachCallback {
    private final List<Throwable> errors = new CopyOnWriteArrayList<>();
    private Consumer<? super Throwable> previous;

    List<Throwable> take() {
        List<Throwable> taken = List.copyOf(errors);
        taken.forEach(errors::remove);
        return taken;
    }

    @Override
    public void beforeEach(ExtensionContext context) {
        previous = LeaseErrors.setHandler(errors::add);
    }

    @Override
    public void afterEach(ExtensionContext context) {
        LeaseErrors.setHandler(previous);
        assertEquals(List.of(), take(), "unexpected reports");
    }
}
