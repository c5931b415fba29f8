package dev.lease.rxjava;

import dev.lease.spi.SerialGate;
import io.reactivex.rxjava3.functions.Consumer;

/** A run with many items, which the lease's error must not overlap or be followed by. */
abstract class StreamRun<S, T> extends SourceRun<S, T> {
    private final SerialGate gate = new SerialGate();

    StreamRun(Terms terms, Consumer<? super T> discard) {
        super(terms, discard);
    }

    abstract void signalNext(T item);

    public final void onNext(T item) {
        if (binding.isOpen() && gate.enter()) {
            try {
                signalNext(item);
            } finally {
                gate.exit();
            }
        } else {
            discard(item);
        }
    }

    @Override
    public final boolean isEmitting() {
        return gate.isEmitting();
    }

    @Override
    final void betweenItems(Runnable signal) {
        gate.terminate(signal);
    }
}
