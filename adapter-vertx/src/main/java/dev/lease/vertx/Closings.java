package dev.lease.vertx;

import dev.lease.Registration;
import io.vertx.core.Context;
import io.vertx.core.eventbus.EventBus;
import java.util.Objects;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Notices that what work is waiting for has been closed. Vert.x drops such work without a word, and has no hook. */
final class Closings {
    private Closings() {}

    /** A pool closes with Vert.x, or with the verticle that named it. */
    static Registration whenWorkerPoolCloses(Context context, Runnable action) {
        return Poller.PROBES.when(new PoolIsClosed(context), action);
    }

    static Registration whenBusCloses(EventBus bus, Runnable action) {
        return Poller.PROBES.when(new BusIsClosed(bus), action);
    }

    /** The contexts of one deployment share a pool, so their probes are equal. */
    private record PoolIsClosed(Context context) implements BooleanSupplier {
        @Override
        public boolean getAsBoolean() {
            try {
                context.executeBlocking(() -> true, false);
                return false;
            } catch (RejectedExecutionException closed) {
                return true;
            }
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof PoolIsClosed that
                    && context.owner() == that.context.owner()
                    && Objects.equals(context.deploymentID(), that.context.deploymentID());
        }

        @Override
        public int hashCode() {
            return Objects.hashCode(context.deploymentID());
        }
    }

    private record BusIsClosed(EventBus bus) implements BooleanSupplier {
        @Override
        public boolean getAsBoolean() {
            try {
                // Without a handler it is never registered. Its end handler needs an event loop that still takes tasks.
                bus.localConsumer(BusProtocol.cancelAddress(""))
                        .endHandler(ended -> {})
                        .unregister();
                return false;
            } catch (RejectedExecutionException | IllegalStateException closed) {
                return true;
            }
        }
    }
}
