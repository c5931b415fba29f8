package dev.lease.internal.trace;

import dev.lease.internal.tree.AbstractLease;
import dev.lease.internal.tree.Node;
import dev.lease.internal.tree.Tracer;
import java.util.List;
import java.util.Set;

/** Finds places in the user's code, as stack traces that start at the call into this library. */
final class Sites {
    private static final Set<Class<?>> OWN_FRAMES =
            Set.of(Sites.class, LeaseTrace.class, Tracing.class, Tracer.class, Node.class, AbstractLease.class);

    private Sites() {}

    static StackTraceElement[] here() {
        List<StackTraceElement> frames = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
                .walk(stack -> stack.dropWhile(frame -> OWN_FRAMES.contains(frame.getDeclaringClass()))
                        .limit(128)
                        .map(StackWalker.StackFrame::toStackTraceElement)
                        .toList());
        return frames.toArray(new StackTraceElement[0]);
    }
}
