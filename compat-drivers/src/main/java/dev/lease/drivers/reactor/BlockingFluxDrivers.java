package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseProducer;
import dev.lease.jdk.LeaseFlows;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import reactor.core.scheduler.Schedulers;

/** A producer is both a blocking task and a stream, so it is held to the rules of each. */
final class BlockingFluxDrivers {
    private static final String NO_TIMEOUT = "a timeout comes from the lease that it is given";

    private BlockingFluxDrivers() {}

    /** An item that {@code emit} refuses stays with the producer, which releases it. */
    private static void emit(LeaseProducer.Sink<String> sink, String item, Probe probe) {
        try {
            if (item != null) {
                sink.emit(item);
            }
        } catch (LeaseEndedException refused) {
            probe.discard(item);
            throw refused;
        }
    }

    static final class BlockingFluxAsTask extends ReactorDriver {
        BlockingFluxAsTask() {
            super("blockingFlux as a task", Shape.BLOCKING);
            lacks(NO_TIMEOUT, Capability.TIMEOUT);
            lacks("a producer is never interrupted", Capability.INTERRUPT);
            lacks("its item is not a result, so cancelling is tested as a stream", Capability.NATIVE_CANCEL);
            alsoKeeps("A9.4");
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            LeaseProducer<String> producer = (own, sink) -> emit(sink, probe.block(own), probe);
            return subscribing(
                    ReactorLeases.blockingFlux(lease, producer, Schedulers.fromExecutor(probe.executor())), probe);
        }
    }

    static final class BlockingFluxAsStream extends ReactorDriver {
        BlockingFluxAsStream() {
            super("blockingFlux as a stream", Shape.STREAM);
            lacks(NO_TIMEOUT, Capability.TIMEOUT);
            alsoKeeps("A10.7", "A10.8");
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            LeaseProducer<String> producer = (own, sink) -> {
                try (var items = LeaseFlows.<String>iterate(own, probe.publisher(own), 16, probe::discard)) {
                    items.forEach(item -> emit(sink, item, probe));
                }
            };
            return subscribing(ReactorLeases.blockingFlux(lease, producer), probe);
        }
    }
}
