package dev.lease.pekko;

/** Sees a stack overflow coming. In an actor it is a fatal error, which ends the process. */
final class CallStack {
    /** About half of what fits in a thread's default stack. */
    private static final int MOST_FRAMES = 2_500;

    private CallStack() {}

    static boolean isDeep() {
        return StackWalker.getInstance()
                .walk(frames -> frames.skip(MOST_FRAMES).findAny().isPresent());
    }
}
