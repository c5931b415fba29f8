package dev.lease.jdk;

import java.util.List;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;

/** The life cycle of a service that wraps another: all of it is the other's. */
abstract class WrappingService extends AbstractExecutorService {
    final ExecutorService service;
    final ServiceShutdown shutdown;

    WrappingService(ExecutorService service) {
        this.service = service;
        this.shutdown = new ServiceShutdown(service);
    }

    @Override
    public final void shutdown() {
        service.shutdown();
    }

    @Override
    public final List<Runnable> shutdownNow() {
        return shutdown.shutdownNow();
    }

    @Override
    public final boolean isShutdown() {
        return service.isShutdown();
    }

    @Override
    public final boolean isTerminated() {
        return service.isTerminated();
    }

    @Override
    public final boolean awaitTermination(long timeout, TimeUnit unit) throws InterruptedException {
        return service.awaitTermination(timeout, unit);
    }

    /** Overrides the method that {@code ExecutorService} has from Java 19, where it throws no checked exception. */
    @SuppressWarnings("MissingOverride")
    public final void close() throws Exception {
        shutdown.close();
    }

    @Override
    public final String toString() {
        return service.toString();
    }
}
