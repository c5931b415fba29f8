package dev.lease.loom;

import static java.util.Objects.requireNonNull;

import dev.lease.jdk.LeaseTask;
import dev.lease.spi.InterruptFence;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** The threads that tasks run on, and the one way in which they are interrupted. */
final class TaskThreads {
    private static final ThreadFactory FACTORY =
            Thread.ofVirtual().name("lease-task-", 0).factory();

    private TaskThreads() {}

    static Thread unstarted(Runnable body) {
        return FACTORY.newThread(body);
    }

    /** The same task, interrupted if its lease ends while it runs. */
    static <T extends @Nullable Object> LeaseTask<T> interruptible(LeaseTask<? extends T> task) {
        requireNonNull(task, "task");
        return lease -> {
            try (InterruptFence fence = InterruptFence.open(lease)) {
                return task.call(lease);
            }
        };
    }
}
