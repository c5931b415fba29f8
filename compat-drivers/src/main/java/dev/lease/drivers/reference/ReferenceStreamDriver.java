package dev.lease.drivers.reference;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.spi.Binding;
import dev.lease.spi.SignalGate;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;

/** {@code defer} for a {@code Flow.Publisher}, straight on the SPI. */
final class ReferenceStreamDriver extends Driver {
    ReferenceStreamDriver() {
        super("Reference stream", Shape.STREAM);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return Launch.subscribing(consumer -> new Operator(Bindings.child(lease, probe), probe, consumer).start());
    }

    private static final class Operator implements Flow.Subscriber<String>, Flow.Subscription {
        private final SignalGate gate = new SignalGate();
        private final CompletableFuture<Flow.Subscription> source = new CompletableFuture<>();
        private final Probe probe;
        private final Flow.Subscriber<? super String> consumer;
        private final Binding binding;

        Operator(CancellableLease child, Probe probe, Flow.Subscriber<? super String> consumer) {
            this.probe = probe;
            this.consumer = consumer;
            this.binding = Binding.owning(child, this::failConsumer);
        }

        void start() {
            consumer.onSubscribe(this);
            if (binding.start()) {
                probe.publisher(binding.lease()).subscribe(this);
            }
        }

        @Override
        public void onSubscribe(Flow.Subscription subscription) {
            binding.onStop(subscription::cancel);
            source.complete(subscription);
        }

        @Override
        public void onNext(String item) {
            if (binding.isOpen() && gate.enter()) {
                consumer.onNext(item);
                gate.exit();
            } else {
                probe.discard(item);
            }
        }

        @Override
        public void onError(Throwable error) {
            Bindings.fail(binding, error, this::failConsumer);
        }

        @Override
        public void onComplete() {
            if (binding.finish()) {
                gate.terminate(consumer::onComplete);
            }
        }

        @Override
        public void request(long count) {
            var unused = source.thenAccept(subscription -> subscription.request(count));
        }

        @Override
        public void cancel() {
            binding.cancel();
        }

        private void failConsumer(Throwable error) {
            gate.terminate(() -> consumer.onError(error));
        }
    }
}
