package dev.lease.spi;

import static java.util.Objects.requireNonNull;

import dev.lease.LeaseEndedException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;

/**
 * Tells the two kinds of suppressed exception apart. One is a failure that would otherwise be lost, such as that of a
 * {@code close()}. The other only explains the exception that holds it, and does not turn a cancellation into a failure.
 */
public final class Suppressions {
    /** An ending's exception compares by identity. The monitor guards the map and its lists. */
    private static final Map<Throwable, List<Throwable>> CONTEXT = new WeakHashMap<>();

    private Suppressions() {}

    /**
     * Suppresses a failure that has been dealt with, as a retry does with the one that it was backing off from.
     *
     * @param ended the exception for the ending that cut the work short
     * @param context an earlier failure, which {@link #failuresOf} will leave out
     */
    public static void addContext(LeaseEndedException ended, Throwable context) {
        requireNonNull(ended, "ended").addSuppressed(requireNonNull(context, "context"));
        synchronized (CONTEXT) {
            CONTEXT.computeIfAbsent(ended, first -> new ArrayList<>(1)).add(context);
        }
    }

    /**
     * {@return the exceptions that an error suppresses directly and that are failures in their own right} It leaves out
     * what {@link #addContext} added, and the stack traces that debug mode and Reactor attach.
     *
     * @param error any error
     */
    public static List<Throwable> failuresOf(Throwable error) {
        List<Throwable> failures =
                new ArrayList<>(Arrays.asList(requireNonNull(error, "error").getSuppressed()));
        if (error instanceof LeaseEndedException && !failures.isEmpty()) {
            synchronized (CONTEXT) {
                for (Throwable context : CONTEXT.getOrDefault(error, List.of())) {
                    failures.removeIf(suppressed -> suppressed == context);
                }
            }
        }
        failures.removeIf(Suppressions::isTrace);
        return failures;
    }

    private static boolean isTrace(Throwable suppressed) {
        Class<?> type = suppressed.getClass();
        return (type.getName().startsWith("dev.lease.") && type.getName().endsWith(".Site"))
                || type.getName().endsWith("FluxOnAssembly$OnAssemblyException")
                || (type == Exception.class && "#block terminated with an error".equals(suppressed.getMessage()));
    }
}
