package dev.lease;

import static java.util.Objects.requireNonNull;

import dev.lease.internal.errors.ErrorLog;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;

/**
 * Where errors go that have no caller to be thrown to: what a listener, timer task or clean-up action throws, an
 * executor's rejection of a listener, and leaks that diagnostics find.
 *
 * <p>By default they are logged as warnings to the {@link System.Logger} named {@code dev.lease}. They are printed on
 * standard error as well if the logger fails, or if the JVM is shutting down, when logging may have been closed.
 */
public final class LeaseErrors {
    private static final AtomicReference<Consumer<? super Throwable>> HANDLER = new AtomicReference<>(ErrorLog::show);

    private LeaseErrors() {}

    /**
     * Replaces the handler for the whole process. This is for applications and tests; a library should leave it alone.
     *
     * @param handler called on the thread where the error arose; if it throws, both errors are logged
     * @return the previous handler, so that it can be put back
     */
    public static Consumer<? super Throwable> setHandler(Consumer<? super Throwable> handler) {
        return HANDLER.getAndSet(requireNonNull(handler, "handler"));
    }

    /**
     * Passes an error to the handler. Nothing that the handler throws comes out.
     *
     * @param error an error that nobody else can be told of
     */
    public static void report(Throwable error) {
        if (error == null) { // requireNonNull would make its message first, and the heap may be full
            throw new NullPointerException("error");
        }
        try {
            requireNonNull(HANDLER.get()).accept(error);
            ErrorLog.catchUp();
        } catch (Throwable handlerError) {
            ErrorLog.show(error);
            if (handlerError != error) {
                ErrorLog.show(handlerError);
            }
        }
    }
}
