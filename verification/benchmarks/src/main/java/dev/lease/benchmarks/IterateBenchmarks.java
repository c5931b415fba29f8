package dev.lease.benchmarks;

import dev.lease.reactor.ReactorLeases;
import dev.lease.rxjava.RxLeases;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.schedulers.Schedulers;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;
import reactor.core.publisher.Flux;

/**
 * A loop over a stream under a lease with a deadline, each followed by the runtime's own iterable, which reads as far
 * ahead. The source emits on the reader's thread, or else on another. It is hidden, so that nothing fuses.
 */
@Warmup(iterations = 3)
public class IterateBenchmarks {
    private static final int ITEMS = 100_000;
    private static final Integer[] VALUES = IntStream.range(0, ITEMS).boxed().toArray(Integer[]::new);
    private static final Flowable<Integer> FLOWABLE = Flowable.fromArray(VALUES).hide();
    private static final Flowable<Integer> FLOWABLE_ELSEWHERE = FLOWABLE.subscribeOn(Schedulers.single());
    private static final Flux<Integer> FLUX = Flux.fromArray(VALUES).hide();
    private static final Flux<Integer> FLUX_ELSEWHERE = FLUX.subscribeOn(reactor.core.scheduler.Schedulers.single());

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public void iterateFlowable(Parents.Ours ours, Blackhole sink) {
        try (var items = RxLeases.iterate(ours.timed, FLOWABLE)) {
            read(items, sink);
        }
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public void iterateFlowablePeer(Blackhole sink) {
        read(FLOWABLE.blockingIterable(), sink);
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public void iterateFlowableElsewhere(Parents.Ours ours, Blackhole sink) {
        try (var items = RxLeases.iterate(ours.timed, FLOWABLE_ELSEWHERE)) {
            read(items, sink);
        }
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public void iterateFlowableElsewherePeer(Blackhole sink) {
        read(FLOWABLE_ELSEWHERE.blockingIterable(), sink);
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public void iterateFlux(Parents.Ours ours, Blackhole sink) {
        try (var items = ReactorLeases.iterate(ours.timed, FLUX)) {
            read(items, sink);
        }
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public void iterateFluxPeer(Blackhole sink) {
        read(FLUX.toIterable(), sink);
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public void iterateFluxElsewhere(Parents.Ours ours, Blackhole sink) {
        try (var items = ReactorLeases.iterate(ours.timed, FLUX_ELSEWHERE)) {
            read(items, sink);
        }
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public void iterateFluxElsewherePeer(Blackhole sink) {
        read(FLUX_ELSEWHERE.toIterable(), sink);
    }

    private static void read(Iterable<Integer> items, Blackhole sink) {
        for (Integer item : items) {
            sink.consume(item);
        }
    }
}
