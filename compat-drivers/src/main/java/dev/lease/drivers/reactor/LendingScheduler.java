package dev.lease.drivers.reactor;

import dev.lease.Registration;
import dev.lease.tck.Probe;
import reactor.core.Disposable;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** The probe's executor as a scheduler in whose queue a task has a place until it starts or is disposed of. */
final class LendingScheduler implements Scheduler {
    private final Probe probe;
    private final Scheduler scheduler;

    LendingScheduler(Probe probe) {
        this.probe = probe;
        this.scheduler = Schedulers.fromExecutor(probe.executor());
    }

    @Override
    public Disposable schedule(Runnable task) {
        Registration place = probe.borrow("a place in the queue");
        try {
            Disposable queued = scheduler.schedule(() -> {
                place.close();
                task.run();
            });
            return () -> {
                queued.dispose();
                place.close();
            };
        } catch (RuntimeException refusal) {
            place.close();
            throw refusal;
        }
    }

    @Override
    public Worker createWorker() {
        return scheduler.createWorker();
    }
}
