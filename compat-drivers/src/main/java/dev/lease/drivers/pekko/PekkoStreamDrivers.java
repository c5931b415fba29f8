package dev.lease.drivers.pekko;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.COLD_START;
import static dev.lease.tck.Capability.LATE_ERRORS;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Lease;
import dev.lease.pekko.LeaseStreams;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import java.util.Optional;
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

    static Source<String, NotUsed> work(Probe probe, Lease lease) {
        return Source.fromGraph(new PekkoProbeSource(probe.publisher(lease), probe::discard));
    }

    static Launch launch(PekkoRuntime runtime, Source<String, ?> stream) {
        Publisher<String> cold =
                subscriber -> stream.runWith(Sink.asPublisher(AsPublisher.WITHOUT_FANOUT), runtime.system)
                        .subscribe(subscriber);
        return Launch.subscribing(FlowAdapters.toFlowPublisher(cold));
    }

    abstract static class StreamDriver extends PekkoDriver {
        StreamDriver(String name) {
            super(name, Shape.STREAM);
            lacks("a stage that has been cancelled cannot fail any more", LATE_ERRORS);
        }

        abstract Source<String, ?> stream(Lease lease, Probe probe);

        abstract Source<String, ?> bind(Lease lease, Function<Lease, Source<String, NotUsed>> work);

        @Override
        Launch prepareIn(PekkoRuntime runtime, Lease lease, Probe probe) {
            return launch(runtime, stream(lease, probe));
        }

        @Override
        protected Optional<Operators<?>> operators() {
            return Optional.of(new PekkoOperators(this::bind));
        }
    }

    static final class PekkoSourceDriver extends StreamDriver {
        PekkoSourceDriver() {
            super("Pekko deferSource");
        }

        @Override
        Source<String, ?> bind(Lease lease, Function<Lease, Source<String, NotUsed>> work) {
            return LeaseStreams.deferSource(lease, work);
        }

        @Override
        Source<String, ?> stream(Lease lease, Probe probe) {
            return probe.timeout().isPresent()
                    ? LeaseStreams.deferSource(
                            lease, probe.timeout().get(), child -> work(probe, child), probe::discard)
                    : LeaseStreams.deferSource(lease, child -> work(probe, child), probe::discard);
        }
    }

    static final class PekkoGuardDriver extends StreamDriver {
        PekkoGuardDriver() {
            super("Pekko guard");
            lacks("a guard is one stage in a stream that others start", COLD_START, CHILD_LEASE, TIMEOUT);
        }

        @Override
        Source<String, ?> bind(Lease lease, Function<Lease, Source<String, NotUsed>> work) {
            return work.apply(lease).via(LeaseStreams.<String>guard(lease));
        }

        @Override
        Source<String, ?> stream(Lease lease, Probe probe) {
            return work(probe, lease).via(LeaseStreams.<String>guard(lease, probe::discard));
        }
    }

    static final class PekkoFlowDriver extends StreamDriver {
        PekkoFlowDriver() {
            super("Pekko deferFlow");
        }

        @Override
        Source<String, ?> bind(Lease lease, Function<Lease, Source<String, NotUsed>> work) {
            return Source.<String>empty()
                    .via(LeaseStreams.deferFlow(
                            lease, child -> Flow.fromSinkAndSource(Sink.<String>ignore(), work.apply(child))));
        }

        @Override
        Source<String, ?> stream(Lease lease, Probe probe) {
            Function<Lease, Flow<String, String, NotUsed>> flow =
                    child -> Flow.fromSinkAndSource(Sink.<String>ignore(), work(probe, child));
            return Source.<String>empty()
                    .via(
                            probe.timeout().isPresent()
                                    ? LeaseStreams.deferFlow(
                                            lease, probe.timeout().get(), flow, probe::discard)
                                    : LeaseStreams.deferFlow(lease, flow, probe::discard));
        }
    }
}
