package dev.lease.tck;

import dev.lease.Lease;
import java.lang.StackWalker.Option;
import java.lang.StackWalker.StackFrame;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Tells the adapter's calls from the driver's. An exception that the kit throws into an adapter tests it, but one that
 * the kit throws into a driver only breaks the driver, and a driver need not say which it is. When in doubt, these
 * methods give the answer that skips a test.
 */
final class CallStack {
    private static final StackWalker WALKER =
            StackWalker.getInstance(Set.of(Option.RETAIN_CLASS_REFERENCE, Option.SHOW_HIDDEN_FRAMES));
    private static final int DEPTH = 12;

    private CallStack() {}

    /** Whether the nearest lambda or method reference on the stack takes one lease, with no subscription since. */
    static boolean isInFunctionOfLease() {
        List<StackFrame> frames = WALKER.walk(all -> all.limit(DEPTH).toList());
        for (int i = 1; i < frames.size() && !frames.get(i).getMethodName().startsWith("subscribe"); i++) {
            if (frames.get(i).getDeclaringClass().isHidden()) {
                return frames.get(i).getMethodType().parameterCount() == 1
                        && Lease.class.isAssignableFrom(
                                frames.get(i - 1).getMethodType().lastParameterType());
            }
        }
        return false;
    }

    /** Whether the work's own signal is further up this stack, with no future in between. */
    static boolean comesStraightFromTheWork() {
        return WALKER.walk(frames -> frames.<Class<?>>map(StackFrame::getDeclaringClass)
                .takeWhile(type -> !isFuture(type.getName()))
                .anyMatch(type -> type == Work.class || type == Emitter.class));
    }

    /** Whether an exception may have been made by a future, as the wrapper that {@code get} throws is. */
    static boolean mayComeFromAFuture(Throwable error) {
        StackTraceElement[] trace = error.getStackTrace();
        return trace.length == 0 || isFuture(trace[0].getClassName());
    }

    private static boolean isFuture(String className) {
        return className.contains("Future") || className.contains("Promise");
    }

    static @Nullable Class<?> callerOf(Class<?> callee) {
        return WALKER.walk(frames -> frames.<Class<?>>map(StackFrame::getDeclaringClass)
                        .filter(type -> type != CallStack.class && type != callee && !type.isHidden())
                        .findFirst())
                .orElse(null);
    }

    /** Whether a class is the driver's, a superclass of it, or one that encloses it or is nested in it. */
    static boolean isPartOf(Driver driver, @Nullable Class<?> type) {
        return type == null
                || type.isInstance(driver)
                || type.getName().startsWith(driver.getClass().getName() + "$")
                || driver.getClass().getName().startsWith(type.getName() + "$");
    }
}
