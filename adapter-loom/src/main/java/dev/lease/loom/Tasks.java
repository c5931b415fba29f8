package dev.lease.loom;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.jdk.LeaseTask;
import dev.lease.spi.InterruptFence;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** How every task runs, alone or in a nursery: its thread, its interruption, and the sign that it finished. */
final class Tasks {
    private static final ThreadFactory FACTORY =
            Thread.ofVirtual().name("lease-task-", 0).factory();

    private Tasks() {}

    static Thread unstartedThread(Runnable body) {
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

    /** Whether a task's own lease, which has ended, was closed by the task finishing and not by anything else. */
    static boolean finishedFirst(Lease own) {
        Ending ending = own.ending().orElseThrow();
        return ending.reason() == Reason.CLOSED && ending.originatedAt(own);
    }
}
