package dev.lease.drivers.rxjava;

import dev.lease.Lease;
import dev.lease.rxjava.RxLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import io.reactivex.rxjava3.core.Flowable;
import org.reactivestreams.FlowAdapters;

/** A loop on a thread of its own, which an interrupt cancels. */
final class RxIterateDriver extends RxDrivers.RxDriver {
    RxIterateDriver() {
        super("RxJava iterate", Shape.STREAM);
        lacks("it follows the caller's lease", Capability.CHILD_LEASE, Capability.TIMEOUT);
        lacks("a loop has no subscription to ask for items with", Capability.BACKPRESSURE);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return receiver -> Launch.awaiting(() -> {
                    try (var items = RxLeases.iterate(
                            lease,
                            Flowable.fromPublisher(FlowAdapters.toPublisher(probe.publisher(lease))),
                            16,
                            probe::discard)) {
                        items.forEach(receiver::onNext);
                    }
                    return null;
                })
                .start(receiver);
    }
}
