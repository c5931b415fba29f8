package dev.lease.rxjava;

import dev.lease.LeaseErrors;
import io.reactivex.rxjava3.exceptions.UndeliverableException;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Records what reaches RxJava's global handler or {@link LeaseErrors}, and fails a test that does not take it. */
final class GlobalErrors implements BeforeEachCallback, AfterEachCallback {
    private final BlockingQueue<Throwable> recorded = new LinkedBlockingQueue<>();
    private java.util.function.Consumer<? super Throwable> previous;

    @Override
    public void beforeEach(ExtensionContext context) {
        RxJavaPlugins.setErrorHandler(
                error -> recorded.add(error instanceof UndeliverableException ? error.getCause() : error));
        previous = LeaseErrors.setHandler(recorded::add);
    }

    List<Throwable> take() {
        List<Throwable> taken = new ArrayList<>();
        recorded.drainTo(taken);
        return taken;
    }

    @Override
    public void afterEach(ExtensionContext context) {
        RxJavaPlugins.reset();
        LeaseErrors.setHandler(previous);
        List<Throwable> left = take();
        if (!left.isEmpty()) {
            throw new AssertionError(left.size() + " error(s) reached a global handler", left.get(0));
        }
    }
}
