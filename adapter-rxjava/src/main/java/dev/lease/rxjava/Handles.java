package dev.lease.rxjava;

import dev.lease.CancellableLease;
import dev.lease.Deadline;
import dev.lease.Ending;
import dev.lease.Lease;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.disposables.Disposable;
import java.time.Duration;

/** A lease's end, its clock and the power to cancel it, in RxJava's own types. */
final class Handles {
    private Handles() {}

    static Disposable cancelling(CancellableLease owner) {
        return new Disposable() {
            @Override
            public void dispose() {
                owner.cancel();
            }

            @Override
            public boolean isDisposed() {
                return !owner.isActive();
            }
        };
    }

    static Single<Ending> done(Lease lease) {
        return Single.create(emitter -> emitter.setCancellable(lease.onEnd(emitter::onSuccess)::remove));
    }

    static Completable sleep(Lease lease, Duration duration) {
        return RxLeases.bind(lease, Completable.create(emitter -> {
            Deadline due = Deadline.after(lease.clock(), duration);
            if (due.isExpired()) {
                emitter.onComplete();
            } else {
                emitter.setCancellable(lease.clock().schedule(due.nanoTime(), emitter::onComplete)::remove);
            }
        }));
    }
}
