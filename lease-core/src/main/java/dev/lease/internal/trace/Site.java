package dev.lease.internal.trace;

import dev.lease.internal.tree.AbstractLease;
import dev.lease.internal.tree.Node;
import dev.lease.internal.tree.Tracer;
import java.io.Serial;
import java.util.List;
import java.util.Set;

/** A place in the user's code, as a stack trace that starts at the call into this library. Never thrown. */
final class Site extends RuntimeException {
    @Serial
    private static final long serialVersionUID = 1;

    private static final Set<Class<?>> OWN_FRAMES =
            Set.of(Site.class, LeaseTrace.class, Tracing.class, Tracer.class, Node.class, AbstractLease.class);

    Site(String label, StackTraceElement[] frames) {
        super(label);
        setStackTrace(frames);
    }

    static StackTraceElement[] here() {
        List<StackTraceElement> frames = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
                .walk(stack -> stack.dropWhile(frame -> OWN_FRAMES.contains(frame.getDeclaringClass()))
                        .limit(128)
                        .map(StackWalker.StackFrame::toStackTraceElement)
                        .toList());
        return frames.toArray(new StackTraceElement[0]);
    }

    @Override
    @SuppressWarnings("OverrideThrowableToString") // the name of this class would mean nothing to the reader
    public String toString() {
        return String.valueOf(getMessage());
    }
}
