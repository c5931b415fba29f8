package dev.lease.internal.tree;

import dev.lease.LeaseErrors;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Keeps steps that cause steps from overflowing the stack. A step runs at once, unless this thread is inside
 * {@link #MAX_DEPTH} others. Then it runs as soon as the innermost of those has returned.
 *
 * @param <S> the type of the steps
 */
public final class Cascade<S extends Runnable> {
    /** How many steps may be inside one another. */
    public static final int MAX_DEPTH = 16;

    /** Null outside a step, so that an idle pooled thread refers to no class of ours. */
    @SuppressWarnings("ThreadLocalUsage") // each cascade is itself a constant
    private final ThreadLocal<@Nullable Frames<S>> current = new ThreadLocal<>();

    private static final class Frames<S> {
        int depth;
        int hurries;

        /** The innermost step in progress. */
        @Nullable
        Link<S> running;

        /** The steps that have been put off. */
        @Nullable
        Link<S> first;

        @Nullable
        Link<S> last;

        void add(Link<S> link) {
            if (last == null) {
                first = link;
            } else {
                last.next = link;
            }
            last = link;
        }

        @Nullable
        Link<S> poll() {
            Link<S> link = first;
            if (link != null) {
                first = link.next;
                if (first == null) {
                    last = null;
                }
            }
            return link;
        }
    }

    private static final class Link<S> {
        final S step;

        @Nullable
        Link<S> next;

        Link(S step) {
            this.step = step;
        }
    }

    /** Runs a step now or soon, and returns whether it was now. Only then does what it throws come out. */
    public boolean run(S step) {
        Link<S> link = new Link<>(step);
        Frames<S> frames = current.get();
        if (frames == null) {
            frames = new Frames<>();
            current.set(frames);
        } else if (frames.depth >= MAX_DEPTH) {
            frames.add(link);
            return false;
        }
        frames.depth++;
        try {
            runLinked(frames, link);
        } finally {
            try {
                drain(frames);
            } finally {
                if (--frames.depth == 0) {
                    current.set(null);
                }
            }
        }
        return true;
    }

    /** Runs the steps that were put off, for a thread that is about to block, perhaps on one of them. */
    public void runPutOff() {
        Frames<S> frames = current.get();
        if (frames != null) {
            drain(frames);
        }
    }

    /**
     * Runs again each step that this thread is inside, innermost first, and then those that were put off. Steps must go
     * on from where they are. Where calls of this are themselves too deep, the steps are given away instead.
     *
     * @return whether this thread is inside any step
     */
    boolean hurry(Consumer<S> giveAway) {
        Frames<S> frames = current.get();
        if (frames == null) {
            return false;
        }
        boolean tooDeep = ++frames.hurries > MAX_DEPTH;
        try {
            for (Link<S> link = frames.running; link != null; link = link.next) {
                if (tooDeep) {
                    giveAway.accept(link.step);
                } else {
                    link.step.run();
                }
            }
            if (tooDeep) {
                for (Link<S> link = frames.poll(); link != null; link = frames.poll()) {
                    giveAway.accept(link.step);
                }
            } else {
                drain(frames);
            }
        } finally {
            frames.hurries--;
        }
        return true;
    }

    private void runLinked(Frames<S> frames, Link<S> link) {
        link.next = frames.running;
        frames.running = link;
        try {
            link.step.run();
        } finally {
            frames.running = link.next;
        }
    }

    private void drain(Frames<S> frames) {
        for (Link<S> link = frames.poll(); link != null; link = frames.poll()) {
            try {
                runLinked(frames, link);
            } catch (Throwable error) {
                LeaseErrors.report(error);
            }
        }
    }
}
