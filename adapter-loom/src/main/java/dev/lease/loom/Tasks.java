package dev.lease.loom;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import java.util.concurrent.ThreadFactory;

/** How every task runs, alone or in a nursery: its thread, and the sign that it finished. */
final class Tasks {
    private static final ThreadFactory FACTORY =
            Thread.ofVirtual().name("lease-task-", 0).factory();

    private Tasks() {}

    static Thread unstartedThread(Runnable body) {
        return FACTORY.newThread(body);
    }

    /** Whether a task's own lease was closed by the task finishing and not by anything else. */
    static boolean finishedFirst(Lease own) {
        Ending ending = own.ending().orElse(null);
        return ending != null && ending.reason() == Reason.CLOSED && ending.originatedAt(own);
    }
}
