package dev.lease.micrometer;

import io.opentelemetry.context.Context;
import java.util.function.Supplier;

/** The current span and baggage. Only this class needs OpenTelemetry, and it is loaded only if that is present. */
final class OpenTelemetryContext {
    private OpenTelemetryContext() {}

    /** Returns what makes this thread's context current on another, and in turn returns what closes that scope. */
    @SuppressWarnings("MustBeClosedChecker") // the scope is closed by the action that is returned
    static Supplier<Runnable> capture() {
        Context context = Context.current();
        return () -> context.makeCurrent()::close;
    }
}
