package dev.lease.jdk;

import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;

/** Stops a wrapped service as the service itself would stop, and tells the tasks that have leases of their own. */
final class ServiceShutdown {
    /*
     * The list that shutdownNow returns is not enough: it leaves out running tasks, a scheduled pool wraps what is in it,
     * and a ForkJoinPool's is empty. So unfinished tasks are on a roster. It holds them weakly, because a pool that
     * discards a task tells nobody.
     *
     * A task that shutdownNow interrupts may finish before the roster has been gone through. So it reads `stopping`
     * before it reports its outcome.
     */

    private final ExecutorService service;
    private final Set<Reference<? extends LeasedTask>> roster = ConcurrentHashMap.newKeySet();
    private final ReferenceQueue<LeasedTask> discarded = new ReferenceQueue<>();
    private volatile boolean stopping;

    ServiceShutdown(ExecutorService service) {
        this.service = service;
    }

    /** Puts a task on the roster if it is one of ours, however it is wrapped. */
    void notice(Runnable task) {
        if (Carrier.innermost(task) instanceof LeasedTask leased) {
            for (Reference<?> gone = discarded.poll(); gone != null; gone = discarded.poll()) {
                forget(gone);
            }
            Reference<LeasedTask> entry = new WeakReference<>(leased, discarded);
            roster.add(entry);
            leased.enrol(this, entry);
        }
    }

    void forget(Reference<?> entry) {
        roster.remove(entry);
    }

    private List<LeasedTask> unfinished() {
        List<LeasedTask> tasks = new ArrayList<>();
        for (Reference<? extends LeasedTask> entry : roster) {
            LeasedTask task = entry.get();
            if (task != null) {
                tasks.add(task);
            }
        }
        return tasks;
    }

    boolean isStopping() {
        return stopping && service.isShutdown(); // the common pool ignores shutdownNow
    }

    List<Runnable> shutdownNow() {
        List<LeasedTask> unfinished = unfinished(); // keeps them reachable once the pool has let go
        stopping = true;
        List<Runnable> neverStarted = new ArrayList<>(service.shutdownNow());
        if (isStopping()) {
            unfinished.addAll(unfinished());
            unfinished.forEach(LeasedTask::executorStopped);
        }
        neverStarted.replaceAll(task -> task instanceof Carrier carrier ? carrier.task : task);
        return neverStarted;
    }

    /** {@code ExecutorService.close} of Java 19, which this module cannot name. */
    void close() throws Exception {
        if (closesAsTheJdkDoes()) {
            service.shutdown();
            if (service.isShutdown()) {
                awaitTermination();
            }
        }
        if (service instanceof AutoCloseable closeable) {
            closeable.close();
        }
    }

    /** Such a service answers an interrupt with its own shutdownNow, which would go round the roster. */
    private boolean closesAsTheJdkDoes() throws NoSuchMethodException {
        return !(service instanceof AutoCloseable)
                || service.getClass().getMethod("close").getDeclaringClass().getModule() == Object.class.getModule();
    }

    private void awaitTermination() {
        boolean interrupted = false;
        for (boolean terminated = service.isTerminated(); !terminated; ) {
            try {
                terminated = service.awaitTermination(Long.MAX_VALUE, TimeUnit.NANOSECONDS);
            } catch (InterruptedException interrupt) {
                if (!interrupted) {
                    shutdownNow();
                }
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
