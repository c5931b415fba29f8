package dev.lease.reactor;

import dev.lease.LeaseErrors;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import reactor.core.publisher.Hooks;
import reactor.core.scheduler.Schedulers;

/** Records what reaches Reactor's and the core's last-resort hooks, and fails a test that leaves any of it unclaimed. */
final class GlobalHooks implements BeforeEachCallback, AfterEachCallback {
    private final Queue<Object> dropped = new ConcurrentLinkedQueue<>();
    private Consumer<? super Throwable> previous;

    /** Takes the oldest dropped error or item, or returns null. */
    Object claim() {
        return dropped.poll();
    }

    @Override
    public void beforeEach(ExtensionContext context) {
        dropped.clear();
        Hooks.onErrorDropped(dropped::add);
        Hooks.onNextDropped(dropped::add);
        Schedulers.onHandleError((thread, error) -> dropped.add(error));
        previous = LeaseErrors.setHandler(dropped::add);
    }

    @Override
    public void afterEach(ExtensionContext context) {
        Hooks.resetOnErrorDropped();
        Hooks.resetOnNextDropped();
        Schedulers.resetOnHandleError();
        LeaseErrors.setHandler(previous);
        Object first = dropped.peek();
        if (first != null) {
            throw new AssertionError(
                    dropped.size() + " reached a global hook, first " + first,
                    first instanceof Throwable error ? error : null);
        }
    }
}
