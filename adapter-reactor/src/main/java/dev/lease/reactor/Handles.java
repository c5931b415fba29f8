package dev.lease.reactor;

import dev.lease.CancellableLease;
import dev.lease.Deadline;
import dev.lease.Ending;
import dev.lease.Lease;
import java.time.Duration;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

/** A lease's end, its clock and the power to cancel it, in Reactor's own types. */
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

    static Mono<Ending> done(Lease lease) {
        return new OnDemandMono<>(
                subscriber -> lease.onEnd(ending -> OnDemandMono.succeed(subscriber, ending))::remove);
    }

    static Mono<Void> sleep(Lease lease, Duration duration) {
        if (duration.isNegative() || duration.isZero()) {
            return BoundMono.of(lease, Mono.empty(), null);
        }
        Mono<Void> delay = Mono.create(sink -> {
            long due = Deadline.after(lease.clock(), duration).nanoTime();
            sink.onCancel(lease.clock().schedule(due, sink::success)::remove);
        });
        return BoundMono.of(lease, delay, null);
    }
}
