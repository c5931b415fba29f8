package dev.lease.reactor;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.spi.SerialGate;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import reactor.core.CorePublisher;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;

/** A {@code Flux}'s subscription under a lease. The ending waits at the gate for an item that is being emitted. */
final class BoundFluxSubscriber<T> extends BoundSubscriber<T> {
    private final SerialGate gate = new SerialGate();

    BoundFluxSubscriber(CoreSubscriber<? super T> consumer, Lease lease, @Nullable Scheduler endingScheduler) {
        super(consumer, lease, endingScheduler);
    }

    BoundFluxSubscriber(CoreSubscriber<? super T> consumer, CancellableLease child) {
        super(consumer, child);
    }

    @Override
    public void onNext(T item) {
        if (binding.isOpen() && gate.enter()) {
            try {
                consumer.onNext(item);
            } finally {
                gate.exit();
            }
        } else {
            discard(item);
        }
    }

    @Override
    public boolean isEmitting() {
        return gate.isEmitting();
    }

    @Override
    void serially(Runnable signal) {
        gate.terminate(signal);
    }

    @Override
    CorePublisher<? extends T> restoringThreadLocals(Supplier<CorePublisher<? extends T>> source) {
        return Flux.<T>defer(() -> Flux.from(source.get())).contextWrite(Function.identity());
    }
}
