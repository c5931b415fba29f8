package dev.lease.drivers.jdk;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Lease;
import dev.lease.jdk.LeaseFlows;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import java.util.concurrent.Flow;
import java.util.function.Function;

/** {@link LeaseFlows}. */
final class FlowDrivers {
    private FlowDrivers() {}

    static final class Bind extends Driver {
        Bind() {
            super("JDK bind of a Flow.Publisher", Shape.STREAM);
            lacks("bind follows the caller's lease", CHILD_LEASE, TIMEOUT);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return Launch.subscribing(LeaseFlows.bind(lease, probe.publisher(lease), probe::discard));
        }
    }

    static final class Defer extends Driver {
        Defer() {
            super("JDK defer of a Flow.Publisher", Shape.STREAM);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            Function<Lease, Flow.Publisher<String>> work = child -> probe.publisher(probe.enter(child));
            return Launch.subscribing(
                    probe.timeout().isPresent()
                            ? LeaseFlows.defer(lease, probe.timeout().get(), work, probe::discard)
                            : LeaseFlows.defer(lease, work, probe::discard));
        }
    }
}
