package dev.lease.benchmarks;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.rxjava.RxLeases;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Single;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Bindings, each followed by the runtime's own nearest operator. The sources are hidden, so that nothing fuses. */
@Warmup(iterations = 3)
public class AdapterBenchmarks {
    private static final int ITEMS = 10_000;
    private static final Duration TIMEOUT = Duration.ofSeconds(30);
    private static final Mono<String> MONO = Mono.just("value").hide();
    private static final Single<String> SINGLE = Single.just("value").hide();
    private static final List<Integer> VALUES =
            IntStream.range(0, ITEMS).boxed().toList();
    private static final Flux<Integer> FLUX =
            Flux.fromArray(VALUES.toArray(Integer[]::new)).hide();
    private static final Flowable<Integer> FLOWABLE =
            Flowable.fromArray(VALUES.toArray(Integer[]::new)).hide();

    @Benchmark
    public Object mono(Parents.Ours ours, Blackhole sink) {
        try (CancellableLease child = ours.parent.withTimeout(TIMEOUT)) {
            return ReactorLeases.bind(child, MONO).subscribe(sink::consume);
        }
    }

    @Benchmark
    public Object monoTimeout(Blackhole sink) {
        return MONO.timeout(TIMEOUT).subscribe(sink::consume);
    }

    @Benchmark
    public Object single(Parents.Ours ours, Blackhole sink) {
        try (CancellableLease child = ours.parent.withTimeout(TIMEOUT)) {
            return RxLeases.bind(child, SINGLE).subscribe(sink::consume);
        }
    }

    @Benchmark
    public Object singleTimeout(Blackhole sink) {
        return SINGLE.timeout(30, TimeUnit.SECONDS).subscribe(sink::consume);
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public Object fluxItem(Parents.Ours ours, Blackhole sink) {
        return ReactorLeases.bind(ours.timed, FLUX).subscribe(sink::consume);
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public Object fluxItemTakeUntilOther(Blackhole sink) {
        return FLUX.takeUntilOther(Mono.never()).subscribe(sink::consume);
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public Object flowableItem(Parents.Ours ours, Blackhole sink) {
        return RxLeases.bind(ours.timed, FLOWABLE).subscribe(sink::consume);
    }

    @Benchmark
    @OperationsPerInvocation(ITEMS)
    public Object flowableItemTakeUntil(Blackhole sink) {
        return FLOWABLE.takeUntil(Flowable.never()).subscribe(sink::consume);
    }

    @Benchmark
    public void bindBackground(Blackhole sink) {
        sink.consume(ReactorLeases.bind(Lease.background(), MONO));
        sink.consume(ReactorLeases.bind(Lease.background(), FLUX));
        sink.consume(RxLeases.bind(Lease.background(), SINGLE));
        sink.consume(RxLeases.bind(Lease.background(), FLOWABLE));
    }
}
