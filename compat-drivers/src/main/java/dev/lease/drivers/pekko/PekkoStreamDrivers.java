package dev.lease.drivers.pekko;

import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.LATE_ERRORS;

import dev.lease.Lease;
import dev.lease.pekko.LeaseStreams;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import java.util.function.Function;
import org.apache.pekko.NotUsed;
import org.apache.pekko.stream.javadsl.AsPublisher;
import org.apache.pekko.stream.javadsl.Flow;
import org.apache.pekko.stream.javadsl.Sink;
import org.apache.pekko.stream.javadsl.Source;
import org.reactivestreams.FlowAdapters;
import org.reactivestreams.Publisher;

/** Sources and flows, each materialized anew for every run. */
final class PekkoStreamDrivers {

    private PekkoStreamDrivers() {}

    private static Source<String, NotUsed> work(Probe probe, Lease lease) {
        return Source.fromPublisher(FlowAdapters.toPublisher(probe.publisher(lease)));
    }

    abstract static class StreamDriver extends PekkoDriver {
        StreamDriver(String name) {
            super(name, Shape.STREAM);
            lacks("a cancelled stream drops what its stages hold or later receive, with no hook", DISCARD, LATE_ERRORS);
        }

        abstract Source<String, ?> stream(Lease lease, Probe probe);

        @Override
        Launch prepareIn(PekkoRuntime runtime, Lease lease, Probe probe) {
            Source<String, ?> stream = stream(lease, probe);
            Publisher<String> cold =
                    subscriber -> stream.runWith(Sink.asPublisher(AsPublisher.WITHOUT_FANOUT), runtime.system)
                            .subscribe(subscriber);
            return Launch.subscribing(FlowAdapters.toFlowPublisher(cold));
        }
    }

    static final class PekkoSourceDriver extends StreamDriver {
        PekkoSourceDriver() {
            super("Pekko deferSource");
        }

        @Override
        Source<String, ?> stream(Lease lease, Probe probe) {
            return probe.timeout().isPresent()
                    ? LeaseStreams.deferSource(lease, probe.timeout().get(), child -> work(probe, child))
                    : LeaseStreams.deferSource(lease, child -> work(probe, child));
        }
    }

    static final class PekkoFlowDriver extends StreamDriver {
        PekkoFlowDriver() {
            super("Pekko deferFlow");
        }

        @Override
        Source<String, ?> stream(Lease lease, Probe probe) {
            Function<Lease, Flow<String, String, NotUsed>> merging =
                    child -> Flow.<String>create().merge(work(probe, child));
            return Source.<String>empty()
                    .via(
                            probe.timeout().isPresent()
                                    ? LeaseStreams.deferFlow(
                                            lease, probe.timeout().get(), merging)
                                    : LeaseStreams.deferFlow(lease, merging));
        }
    }
}
