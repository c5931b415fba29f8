package dev.lease.drivers.rxjava;

import dev.lease.Registration;
import dev.lease.tck.Probe;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.schedulers.Schedulers;
import java.util.concurrent.TimeUnit;

/** The probe's executor as a scheduler that wants each worker back, as {@code Schedulers.io()} does. */
final class LendingScheduler extends Scheduler {
    private final Probe probe;

    LendingScheduler(Probe probe) {
        this.probe = probe;
    }

    @Override
    public Worker createWorker() {
        Worker worker = Schedulers.from(probe.executor()).createWorker();
        Registration loan = probe.borrow("a worker");
        return new Worker() {
            @Override
            public Disposable schedule(Runnable task, long delay, TimeUnit unit) {
                return worker.schedule(task, delay, unit);
            }

            @Override
            public void dispose() {
                worker.dispose();
                loan.close();
            }

            @Override
            public boolean isDisposed() {
                return worker.isDisposed();
            }
        };
    }
}
