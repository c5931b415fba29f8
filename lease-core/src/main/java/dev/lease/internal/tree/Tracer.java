package dev.lease.internal.tree;

import dev.lease.Ending;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The hook by which the tree knows diagnostics. While all are off there is none, and a derive pays one read for that. */
public abstract class Tracer {
    private static volatile @Nullable Tracer current;

    /** Replaces the hook, or removes it. */
    public static void install(@Nullable Tracer tracer) {
        current = tracer;
    }

    /** Is shown each new lease, before its owner has it, and may give it a {@link Trace}. */
    protected abstract void trace(Node node);

    /** Runs a listener. */
    protected abstract void run(Consumer<? super Ending> listener, Ending ending);

    static Node started(Node node) {
        Tracer tracer = current;
        if (tracer != null) {
            tracer.trace(node);
        }
        return node;
    }

    static void runListener(Consumer<? super Ending> listener, Ending ending) {
        Tracer tracer = current;
        if (tracer == null) {
            listener.accept(ending);
        } else {
            tracer.run(listener, ending);
        }
    }

    /** What diagnostics keep for one lease that was made while they were on. */
    public interface Trace {
        /** {@return when the lease was made, on its clock} */
        long born();

        /** {@return the caller's place, if this lease records places} */
        StackTraceElement @Nullable [] site();

        /** {@return where the lease was made, if it records places} */
        StackTraceElement @Nullable [] madeAt();

        /** The lease has ended. Called by a sweep, never by a check. */
        void ended(Ending ending);

        /** The owner has called cancel or close, whether or not that won. */
        void released(Ending ending);
    }
}
