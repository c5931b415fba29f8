package dev.lease.examples.adapter;

// snippet: adapter-stream-driver
import dev.lease.Lease;
import dev.lease.jdk.LeaseFlows;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import java.util.concurrent.Flow;
import java.util.function.Function;

final class FlowDriver extends Driver {
    FlowDriver() {
        super("Flow defer", Shape.STREAM);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Function<Lease, Flow.Publisher<String>> work = own -> probe.publisher(probe.enter(own));
        return Launch.subscribing(
                probe.timeout().isPresent()
                        ? LeaseFlows.defer(lease, probe.timeout().get(), work, probe::discard)
                        : LeaseFlows.defer(lease, work, probe::discard));
    }
}
// end snippet
