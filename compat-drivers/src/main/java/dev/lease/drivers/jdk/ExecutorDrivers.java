package dev.lease.drivers.jdk;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.STOP_SIGNAL;
import static dev.lease.tck.Capability.TIMEOUT;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.jdk.LeaseExecutors;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;

/** Plain executors. Their tasks have no consumer, so the work is a task that hands itself over again and again. */
final class ExecutorDrivers {
    private static final ScheduledExecutorService THREAD = Executors.newSingleThreadScheduledExecutor(task -> {
        Thread thread = new Thread(task, "lease-drivers-executor");
        thread.setDaemon(true);
        return thread;
    });

    private static final Executor SOON = task -> {
        var unused = THREAD.schedule(task, 1, MILLISECONDS);
    };

    private ExecutorDrivers() {}

    abstract static class ExecutorDriver extends Driver {
        ExecutorDriver(String name) {
            super(name, Shape.RESOURCE);
            lacks("execute takes only the task, and returns nothing", CHILD_LEASE, TIMEOUT, NATIVE_CANCEL);
            lacks("a task that is skipped is told nothing", STOP_SIGNAL);
        }

        static Runnable start(Executor executor, Probe probe) {
            executor.execute(() -> tick(executor, probe.begin(Lease.current())));
            return () -> {};
        }

        private static void tick(Executor executor, Work work) {
            work.tick();
            executor.execute(() -> tick(executor, work));
        }
    }

    static final class Bound extends ExecutorDriver {
        Bound() {
            super("JDK bound Executor");
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            Executor executor = LeaseExecutors.bind(lease, SOON);
            return receiver -> start(executor, probe);
        }
    }

    static final class Propagating extends ExecutorDriver {
        private final Executor executor = LeaseExecutors.propagating(SOON);

        Propagating() {
            super("JDK propagating Executor");
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return receiver -> {
                try (Registration stay = lease.makeCurrent()) {
                    return start(executor, probe);
                }
            };
        }
    }
}
