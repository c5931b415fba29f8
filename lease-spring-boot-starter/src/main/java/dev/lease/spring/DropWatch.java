package dev.lease.spring;

import dev.lease.LeaseClock;
import dev.lease.Registration;
import jakarta.servlet.AsyncContext;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Notices an asynchronous request that the container has dropped. If a write fails before the dispatching thread is back
 * in its pool, Tomcat discards the request and calls no listener, which would cost the limiter a permit for good.
 */
final class DropWatch {
    /*
     * All that shows is that the context refuses every call. A drop comes at the end of a dispatch or of onError, so the
     * watch looks soon after each, and then ever less often. A look that crosses with stop() may still run `dropped`.
     */

    private static final Duration FIRST = Duration.ofMillis(250);
    private static final Duration LAST = Duration.ofMinutes(2);

    private final AsyncContext context;
    private final Runnable dropped;
    private volatile @Nullable Registration timer;

    DropWatch(AsyncContext context, Runnable dropped) {
        this.context = context;
        this.dropped = dropped;
    }

    void restart() {
        stop();
        lookIn(FIRST);
    }

    void stop() {
        Registration pending = timer;
        if (pending != null) {
            pending.remove();
        }
    }

    private void lookIn(Duration delay) {
        LeaseClock clock = LeaseClock.system();
        timer = clock.schedule(clock.nanoTime() + delay.toNanos(), () -> {
            if (isDiscarded()) {
                dropped.run();
            } else if (delay.compareTo(LAST) < 0) {
                lookIn(delay.multipliedBy(2));
            }
        });
    }

    private boolean isDiscarded() {
        try {
            context.getTimeout();
            return false;
        } catch (IllegalStateException discarded) {
            return true;
        }
    }
}
