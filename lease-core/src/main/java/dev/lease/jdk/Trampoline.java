package dev.lease.jdk;

import java.util.ArrayDeque;

/**
 * Bounds the stack when steps set one another off, as when each holder of a permit closes it in the callback that was
 * given it. A step runs at once unless it is nested too deep. It is then postponed until the step that set it off has
 * returned, and runs on the same thread.
 */
final class Trampoline {
    private static final int MAX_DEPTH = 16;

    /** Set only while a step is running. */
    private static final ThreadLocal<Trampoline> RUNNING = new ThreadLocal<>();

    private final ArrayDeque<Runnable> postponed = new ArrayDeque<>(0);
    private int depth;

    private Trampoline() {}

    static void run(Runnable step) {
        Trampoline running = RUNNING.get();
        if (running == null) {
            running = new Trampoline();
            RUNNING.set(running);
        }
        running.postponed.add(step);
        if (running.depth < MAX_DEPTH) {
            running.drain();
        }
    }

    /** For a thread that is about to block, perhaps on the very step that it has postponed. */
    static void runPostponed() {
        Trampoline running = RUNNING.get();
        if (running == null) {
            RUNNING.remove();
        } else {
            running.drain();
        }
    }

    private void drain() {
        depth++;
        try {
            for (Runnable step = postponed.poll(); step != null; step = postponed.poll()) {
                step.run();
            }
        } finally {
            if (--depth == 0) {
                RUNNING.remove();
            }
        }
    }
}
