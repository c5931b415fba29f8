package dev.lease.reactor;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.CorePublisher;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;

/** A {@code Mono}'s subscription under a lease. The value finishes it, so a cancel that follows finds nothing to stop. */
class BoundMonoSubscriber<T> extends BoundSubscriber<T> {

    BoundMonoSubscriber(CoreSubscriber<? super T> consumer, Lease lease, @Nullable Scheduler endingScheduler) {
        super(consumer, lease, endingScheduler);
    }

    BoundMonoSubscriber(CoreSubscriber<? super T> consumer, CancellableLease child) {
        super(consumer, child);
    }

    @Override
    public final void onNext(T value) {
        if (binding.finish()) {
            consumer.onNext(value);
            consumer.onComplete();
        } else {
            discard(value);
        }
    }

    @Override
    final void serially(Runnable signal) {
        signal.run();
    }

    @Override
    final CorePublisher<? extends T> restoringThreadLocals(Supplier<CorePublisher<? extends T>> source) {
        return Mono.<T>defer(() -> Mono.fromDirect(source.get())).contextWrite(Function.identity());
    }
}
