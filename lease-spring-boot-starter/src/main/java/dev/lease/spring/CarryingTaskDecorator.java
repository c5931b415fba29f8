package dev.lease.spring;

import dev.lease.Lease;
import java.lang.ref.Cleaner;
import java.lang.ref.Reference;
import java.util.concurrent.RunnableScheduledFuture;
import org.jspecify.annotations.Nullable;
import org.springframework.context.annotation.Fallback;
import org.springframework.core.PriorityOrdered;
import org.springframework.core.task.TaskDecorator;
import org.springframework.scheduling.support.DelegatingErrorHandlingRunnable;

/**
 * Runs every task under the lease that was current when it was handed over, ended or not, since somebody may be waiting
 * for its future. As a fallback bean it leaves the injection of an application's own decorator unambiguous.
 */
@Fallback
final class CarryingTaskDecorator implements TaskDecorator, PriorityOrdered {
    /** First, and so innermost: it sees what kind of task it is given, and no other decorator replaces the lease. */
    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE;
    }

    @Override
    public Runnable decorate(Runnable task) {
        Lease lease = Lease.current();
        if (lease == Lease.background() || task instanceof Carried) {
            return task;
        }
        if (isScheduled(task)) {
            Lease detached = lease.detached();
            return () -> detached.run(task);
        }
        return new Carried(lease, task);
    }

    /** Boot gives decorators to its schedulers too. What runs later, or again and again, is no part of a request. */
    private static boolean isScheduled(Runnable task) {
        return task instanceof RunnableScheduledFuture || task instanceof DelegatingErrorHandlingRunnable;
    }

    private static final class Carried implements Runnable {
        private final Lease lease;
        private final Runnable task;
        private final Cleaner.@Nullable Cleanable hold;

        Carried(Lease lease, Runnable task) {
            RequestLease request = RequestLease.of(lease);
            boolean detached = lease.detached() == lease;
            this.lease = lease;
            this.task = task;
            this.hold = request == null || detached ? null : request.holdFor(this);
        }

        @Override
        public void run() {
            try {
                lease.run(task);
            } finally {
                if (hold != null) {
                    hold.clean();
                }
                Reference.reachabilityFence(this);
            }
        }

        @Override
        public String toString() {
            return task.toString();
        }
    }
}
