package dev.lease.drivers.rxjava;

import dev.lease.Lease;
import dev.lease.LeaseIterable;
import dev.lease.rxjava.RxLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import io.reactivex.rxjava3.core.Flowable;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.reactivestreams.FlowAdapters;

/** A loop on a thread of its own, which another thread cancels by closing it. Any other end closes it too. */
final class RxIterateDriver extends RxDrivers.RxDriver {
    RxIterateDriver() {
        super("RxJava iterate", Shape.STREAM);
        lacks("it follows the caller's lease", Capability.CHILD_LEASE, Capability.TIMEOUT);
        lacks("a loop has no subscription to ask for items with", Capability.BACKPRESSURE);
        alsoKeeps("A5.6", "A10.7", "A15.11");
    }

    @Override
    protected Optional<Executor> nonBlockingThread() {
        return Optional.of(RxDrivers::onComputationThread);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Flowable<String> source = Flowable.fromPublisher(FlowAdapters.toPublisher(probe.publisher(lease)));
        return receiver -> {
            CompletableFuture<LeaseIterable<String>> opened = new CompletableFuture<>();
            Launch.awaiting(() -> {
                        LeaseIterable<String> items = RxLeases.iterate(lease, source, 16, probe::discard);
                        opened.complete(items);
                        items.forEach(receiver::onNext);
                        return null;
                    })
                    .start(receiver);
            return () -> {
                var unused = opened.thenAccept(LeaseIterable::close);
            };
        };
    }
}
