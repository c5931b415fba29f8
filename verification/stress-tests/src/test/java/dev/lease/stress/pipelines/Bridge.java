package dev.lease.stress.pipelines;

import static io.reactivex.rxjava3.core.BackpressureStrategy.BUFFER;
import static io.reactivex.rxjava3.core.Flowable.fromPublisher;

import dev.lease.Lease;
import dev.lease.jdk.LeaseFlows;
import dev.lease.jdk.LeaseFutures;
import dev.lease.reactor.ReactorLeases;
import dev.lease.rxjava.RxLeases;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.Observable;
import io.reactivex.rxjava3.core.Single;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import org.reactivestreams.FlowAdapters;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The types in which a source can be put under a lease, by {@code bind} or by {@code defer}. */
enum Bridge {
    FLOWABLE,
    OBSERVABLE,
    SINGLE,
    MAYBE,
    COMPLETABLE,
    FLUX,
    MONO,
    FLOW,
    FUTURE;

    /** Only FLOWABLE, FLUX and FLOW can be {@code hooked}. Without a hook, a late value is left to one further out. */
    Publisher<Token> apply(Lease lease, boolean defers, Publisher<Token> source, boolean hooked) {
        return switch (this) {
            case FLOWABLE -> {
                Flowable<Token> work = fromPublisher(source);
                yield hooked
                        ? defers
                                ? RxLeases.deferFlowable(lease, own -> work, Token::discard)
                                : RxLeases.bind(lease, work, Token::discard)
                        : defers ? RxLeases.deferFlowable(lease, own -> work) : RxLeases.bind(lease, work);
            }
            case OBSERVABLE -> {
                Observable<Token> work = fromPublisher(source).toObservable();
                Observable<Token> bound =
                        defers ? RxLeases.deferObservable(lease, own -> work) : RxLeases.bind(lease, work);
                yield bound.toFlowable(BUFFER);
            }
            case SINGLE -> {
                Single<Token> work = fromPublisher(source).last(new Token());
                yield (defers ? RxLeases.deferSingle(lease, own -> work) : RxLeases.bind(lease, work)).toFlowable();
            }
            case MAYBE -> {
                Maybe<Token> work = fromPublisher(source).lastElement();
                yield (defers ? RxLeases.deferMaybe(lease, own -> work) : RxLeases.bind(lease, work)).toFlowable();
            }
            case COMPLETABLE -> {
                Completable work = fromPublisher(source).ignoreElements();
                yield (defers ? RxLeases.deferCompletable(lease, own -> work) : RxLeases.bind(lease, work))
                        .toFlowable();
            }
            case FLUX -> {
                Flux<Token> work = Flux.from(source);
                Flux<Token> bound =
                        defers ? ReactorLeases.deferFlux(lease, own -> work) : ReactorLeases.bind(lease, work);
                yield hooked ? bound.doOnDiscard(Token.class, Token::discard) : bound;
            }
            case MONO -> {
                Mono<Token> work = Flux.from(source).last(new Token());
                yield defers ? ReactorLeases.deferMono(lease, own -> work) : ReactorLeases.bind(lease, work);
            }
            case FLOW -> {
                Flow.Publisher<Token> work = FlowAdapters.toFlowPublisher(source);
                yield FlowAdapters.toPublisher(
                        hooked
                                ? LeaseFlows.bind(lease, work, Token::discard)
                                : defers ? LeaseFlows.defer(lease, own -> work) : LeaseFlows.bind(lease, work));
            }
            case FUTURE ->
                defers
                        ? RxLeases.deferFuture(lease, own -> future(own, source))
                                .toFlowable()
                        : ReactorLeases.deferFuture(lease, own -> future(own, source));
        };
    }

    private static CompletableFuture<Token> future(Lease lease, Publisher<Token> source) {
        return LeaseFutures.defer(
                lease,
                own -> RxLeases.bind(own, fromPublisher(source).last(new Token()))
                        .toCompletionStage());
    }
}
