package dev.lease.benchmarks;

import dev.lease.jdk.LeaseFutures;
import dev.lease.reactor.ReactorLeases;
import dev.lease.rxjava.RxLeases;
import io.reactivex.rxjava3.core.Single;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.infra.Blackhole;
import reactor.core.publisher.Mono;

/**
 * A request through Reactor, RxJava and a future, each with a timeout. The answer comes once the whole chain has been
 * subscribed to, so that no timeout is skipped for work that is already done.
 */
@Warmup(iterations = 3)
public class ChainBenchmarks {
    private static final long SECONDS = 30;
    private static final Duration TIMEOUT = Duration.ofSeconds(SECONDS);

    @Benchmark
    public boolean chain(Parents.Ours ours, Blackhole sink) {
        CompletableFuture<String> answer = new CompletableFuture<>();
        Mono<String> request = ReactorLeases.deferMono(
                ours.parent,
                TIMEOUT,
                outer -> toMono(RxLeases.deferSingle(
                        outer,
                        TIMEOUT,
                        middle -> Single.fromCompletionStage(LeaseFutures.defer(middle, TIMEOUT, inner -> answer)))));
        sink.consume(request.subscribe(sink::consume));
        return answer.complete("value");
    }

    @Benchmark
    public boolean chainTimeouts(Parents.Futures futures, Blackhole sink) {
        CompletableFuture<String> answer = new CompletableFuture<>();
        Mono<String> request = Mono.defer(() -> toMono(
                        Single.defer(() -> Single.fromCompletionStage(answer.orTimeout(SECONDS, TimeUnit.SECONDS)))
                                .timeout(SECONDS, TimeUnit.SECONDS)))
                .timeout(TIMEOUT);
        sink.consume(request.subscribe(sink::consume));
        return answer.complete("value");
    }

    private static Mono<String> toMono(Single<String> single) {
        return Mono.from(single.toFlowable());
    }
}
