package dev.lease.micrometer;

import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.Registration;
import dev.lease.spi.ThreadContext;
import io.micrometer.context.ContextRegistry;
import io.micrometer.context.ThreadLocalAccessor;
import io.micrometer.context.integration.Slf4jThreadLocalAccessor;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One thread's context, ready to be set on any other. It is not Micrometer's {@code ContextSnapshot}, because that
 * leaves values on a pooled thread for good when one accessor throws.
 */
final class Snapshot implements ThreadContext {
    private static final boolean HAS_MDC = canUse("org.slf4j.MDC");
    private static final boolean HAS_OPEN_TELEMETRY = canUse("io.opentelemetry.context.Context");
    private static final Runnable NOTHING = () -> {};

    /** Each sets one thread-local, and returns what restores it. */
    private final List<Supplier<Runnable>> parts = new ArrayList<>();

    private Snapshot() {}

    /**
     * The order matters. A tracer's accessor writes to the MDC as its scope opens and closes, so the MDC is restored
     * last. It also makes its own span current, so a span that was started inside that one is set last.
     */
    static Snapshot take() {
        Snapshot snapshot = new Snapshot();
        List<ThreadLocalAccessor<?>> registered = ContextRegistry.getInstance().getThreadLocalAccessors();
        if (HAS_MDC && registered.stream().noneMatch(accessor -> Slf4jThreadLocalAccessor.KEY.equals(accessor.key()))) {
            reporting(() -> snapshot.add(new Slf4jThreadLocalAccessor()));
        }
        for (ThreadLocalAccessor<?> accessor : registered) {
            reporting(() -> snapshot.add(accessor));
        }
        if (HAS_OPEN_TELEMETRY) {
            reporting(() -> snapshot.parts.add(OpenTelemetryContext.capture()));
        }
        return snapshot;
    }

    private <V> void add(ThreadLocalAccessor<V> accessor) {
        V value = accessor.getValue();
        if (!(value instanceof Lease)) {
            parts.add(() -> set(accessor, value));
        }
    }

    /** An accessor of the current lease, under whatever key, is left alone: it would undo the lease being entered. */
    private static <V> Runnable set(ThreadLocalAccessor<V> accessor, @Nullable V value) {
        V previous = accessor.getValue();
        if (previous instanceof Lease) {
            return NOTHING;
        }
        if (value != null) {
            accessor.setValue(value);
        } else {
            accessor.setValue();
        }
        return previous != null ? () -> accessor.restore(previous) : accessor::restore;
    }

    @Override
    public Registration enter() {
        Deque<Runnable> restorers = new ArrayDeque<>(parts.size());
        for (Supplier<Runnable> part : parts) {
            reporting(() -> restorers.push(part.get()));
        }
        return () -> {
            restorers.forEach(Snapshot::reporting);
            return true;
        };
    }

    private static void reporting(Runnable step) {
        try {
            step.run();
        } catch (Throwable error) {
            LeaseErrors.report(error);
        }
    }

    private static boolean canUse(String className) {
        try {
            Class<?> type = Class.forName(className, false, Snapshot.class.getClassLoader());
            Snapshot.class.getModule().addReads(type.getModule()); // it may be on the class path while we are not
            return true;
        } catch (ClassNotFoundException absent) {
            return false;
        }
    }
}
