package dev.lease.drivers.rxjava;

import dev.lease.Lease;
import dev.lease.rxjava.RxLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.schedulers.Schedulers;

/** A source and a consumer that keep to one thread, as in a user interface, where the ending must come too. */
final class RxEndingSchedulerDriver extends RxDrivers.RxDriver {
    RxEndingSchedulerDriver() {
        super("RxJava boundTo with a scheduler", Shape.RESULT);
        lacks("it follows the caller's lease", Capability.CHILD_LEASE, Capability.TIMEOUT);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Single<String> source = Single.unsafeCreate(observer -> {
            Work work = probe.begin(lease);
            observer.onSubscribe(Disposable.fromRunnable(work::stop));
            work.reportTo(
                    value -> onTheThread(() -> observer.onSuccess(value)),
                    error -> onTheThread(() -> observer.onError(error)));
        });
        Single<String> bound = source.compose(RxLeases.<String>boundTo(lease, Schedulers.single(), probe::discard));
        return receiver -> ReceivingObserver.launch(observer -> onTheThread(() -> {
                    receiver.expectSignalsOnThisThread();
                    bound.subscribe(observer);
                }))
                .start(receiver);
    }

    private static void onTheThread(Runnable task) {
        var unused = Schedulers.single().scheduleDirect(task);
    }
}
