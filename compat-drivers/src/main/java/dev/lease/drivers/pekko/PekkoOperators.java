package dev.lease.drivers.pekko;

import dev.lease.Lease;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.BiFunction;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.apache.pekko.NotUsed;
import org.apache.pekko.japi.pf.PFBuilder;
import org.apache.pekko.stream.Graph;
import org.apache.pekko.stream.SourceShape;
import org.apache.pekko.stream.javadsl.Source;

/**
 * The operators of Pekko's streams.
 *
 * @param bridge puts a source under a lease
 */
record PekkoOperators(BiFunction<Lease, Function<Lease, Source<String, NotUsed>>, Source<String, ?>> bridge)
        implements Operators<Source<String, NotUsed>> {

    @Override
    public Source<String, NotUsed> work(Lease lease, Probe probe) {
        return PekkoStreamDrivers.work(probe, lease);
    }

    @Override
    public Source<String, NotUsed> bind(Lease lease, Function<Lease, Source<String, NotUsed>> work) {
        return bridge.apply(lease, work).mapMaterializedValue(unused -> NotUsed.getInstance());
    }

    @Override
    public Source<String, NotUsed> retry(Source<String, NotUsed> source, BooleanSupplier again) {
        return source.recoverWithRetries(
                Integer.MAX_VALUE,
                new PFBuilder<Throwable, Graph<SourceShape<String>, NotUsed>>()
                        .match(Throwable.class, error -> again.getAsBoolean(), error -> source)
                        .build());
    }

    @Override
    public Source<String, NotUsed> fallback(Source<String, NotUsed> source, String value) {
        return source.recover(
                new PFBuilder<Throwable, String>().matchAny(error -> value).build());
    }

    @Override
    public Source<String, NotUsed> fanOut(Source<String, NotUsed> first, Source<String, NotUsed> second) {
        return first.merge(second);
    }

    @Override
    public Source<String, NotUsed> hop(Source<String, NotUsed> source, Executor executor) {
        return source.async().mapAsync(1, element -> CompletableFuture.supplyAsync(() -> element, executor));
    }

    @Override
    public Launch launch(Source<String, NotUsed> source) {
        return PekkoStreamDrivers.launch(PekkoRuntime.SHARED, source);
    }
}
