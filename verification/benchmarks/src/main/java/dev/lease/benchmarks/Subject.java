package dev.lease.benchmarks;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import io.grpc.Context;
import java.time.Duration;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** A live parent in one library, for the measurements that JMH cannot make. Closing it cancels its children. */
interface Subject extends AutoCloseable {

    /** Derives a child with a deadline and a listener, and returns it. */
    Object child(Duration timeout, Listener listener);

    @Override
    void close();

    /** Fits both libraries as it is, so that neither is charged for a wrapper. */
    interface Listener extends Consumer<Object>, Context.CancellationListener {
        @Override
        default void cancelled(Context context) {
            accept(context);
        }
    }

    static Subject lease() {
        CancellableLease parent = Lease.background().withCancel();
        return new Subject() {
            @Override
            public Object child(Duration timeout, Listener listener) {
                Lease child = parent.withTimeout(timeout);
                child.onEnd(listener);
                return child;
            }

            @Override
            public void close() {
                parent.close();
            }
        };
    }

    static Subject grpc() {
        Context.CancellableContext parent = Context.ROOT.withCancellation();
        ScheduledThreadPoolExecutor timer = new ScheduledThreadPoolExecutor(1);
        return new Subject() {
            @Override
            public Object child(Duration timeout, Listener listener) {
                Context child = parent.withDeadlineAfter(timeout.toNanos(), TimeUnit.NANOSECONDS, timer);
                child.addListener(listener, Runnable::run);
                return child;
            }

            @Override
            public void close() {
                timer.shutdownNow();
                parent.close();
            }
        };
    }
}
