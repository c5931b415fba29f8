package dev.lease.stress.pipelines;

import static io.reactivex.rxjava3.core.BackpressureStrategy.BUFFER;
import static io.reactivex.rxjava3.core.Flowable.fromPublisher;

import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.jdk.LeaseFutures;
import dev.lease.jdk.RetryPolicy;
import dev.lease.reactor.ReactorLeases;
import dev.lease.rxjava.RxLeases;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Observable;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.schedulers.Schedulers;
import java.util.List;
import java.util.Random;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Builds a tree of up to six operators over bound sources, inside one outermost binding. */
final class RandomPipeline {
    private static final RetryPolicy THRICE = RetryPolicy.attempts(3);

    private enum Dialect {
        FLOWABLE,
        OBSERVABLE,
        FLUX
    }

    private enum Operator {
        RETRY,
        BUDGETED_RETRY,
        REPEAT,
        FALLBACK,
        ZIP,
        MERGE,
        OBSERVE_ON,
        SUBSCRIBE_ON,
        UNSUBSCRIBE_ON,
        FLAT_MAP,
        BINDING
    }

    private enum Source {
        NEVER,
        ITEMS,
        FAILING,
        RX_TASK,
        REACTOR_TASK,
        FUTURE_TASK
    }

    private final Random random;
    private final Trial trial;
    private final Scheduler rx;
    private final reactor.core.scheduler.Scheduler elastic;
    private final StringBuilder text = new StringBuilder();
    private final Thread assembler = Thread.currentThread();
    private int operatorsLeft;
    final Publisher<Token> publisher;

    RandomPipeline(Random random, Trial trial) {
        this.random = random;
        this.trial = trial;
        this.rx = Schedulers.from(trial);
        this.elastic = reactor.core.scheduler.Schedulers.fromExecutor(trial);
        this.operatorsLeft = 1 + random.nextInt(6);
        this.publisher = outermost();
    }

    private <T> T any(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    private Lease anyLease() {
        int index = random.nextInt(trial.leases.size());
        text.append(List.of("application", "request", "step", "connection").get(index));
        return trial.leases.get(index);
    }

    private Publisher<Token> outermost() {
        Bridge bridge = any(List.of(Bridge.FLOWABLE, Bridge.FLUX, Bridge.FLOW));
        boolean defers = random.nextBoolean();
        boolean watched = random.nextBoolean();
        text.append(defers ? "defer " : "bind ").append(bridge).append(watched ? " watched (" : " (");
        Publisher<Token> work = stage(bridge == Bridge.FLUX ? Dialect.FLUX : Dialect.FLOWABLE);
        text.append(')');
        if (watched) {
            work = bridge == Bridge.FLUX
                    ? Flux.from(work)
                            .doOnNext(trial::reachedTheOutermost)
                            .doOnComplete(trial::completionReachedTheOutermost)
                    : fromPublisher(work)
                            .doOnNext(trial::reachedTheOutermost)
                            .doOnComplete(trial::completionReachedTheOutermost);
        }
        return bridge.apply(trial.request, defers, work, true);
    }

    private Publisher<Token> stage(Dialect downstream) {
        if (operatorsLeft == 0) {
            return source();
        }
        operatorsLeft--;
        Dialect dialect = random.nextInt(3) == 0 ? any(List.of(Dialect.values())) : downstream;
        Operator operator = any(List.of(Operator.values()));
        if (operator == Operator.BINDING) {
            Bridge bridge = any(List.of(Bridge.values()));
            boolean defers = random.nextBoolean();
            text.append(defers ? "defer " : "bind ").append(bridge).append('(');
            Lease lease = anyLease();
            text.append(", ");
            Publisher<Token> bound = bridge.apply(lease, defers, stage(dialect), false);
            text.append(')');
            return bound;
        }
        trial.cancelsLate |= operator == Operator.UNSUBSCRIBE_ON;
        text.append(dialect).append('.').append(operator).append('(');
        Lease lease = operator == Operator.BUDGETED_RETRY ? anyLease() : trial.request;
        text.append(operator == Operator.BUDGETED_RETRY ? ", " : "");
        boolean binary = List.of(Operator.FALLBACK, Operator.ZIP, Operator.MERGE, Operator.FLAT_MAP)
                .contains(operator);
        int forSecond = binary ? random.nextInt(operatorsLeft + 1) : 0;
        operatorsLeft -= forSecond;
        Publisher<Token> first = stage(dialect);
        operatorsLeft += forSecond;
        text.append(binary ? ", " : "");
        Publisher<Token> second = binary ? stage(dialect) : Flowable.empty();
        text.append(')');
        return switch (dialect) {
            case FLOWABLE -> flowable(operator, lease, fromPublisher(first), fromPublisher(second));
            case OBSERVABLE ->
                observable(operator, lease, Observable.fromPublisher(first), Observable.fromPublisher(second))
                        .toFlowable(BUFFER);
            case FLUX -> flux(operator, lease, Flux.from(first), Flux.from(second));
        };
    }

    private Flowable<Token> flowable(Operator operator, Lease lease, Flowable<Token> first, Flowable<Token> second) {
        return switch (operator) {
            case RETRY -> first.doOnError(trial::recoveringFrom).retry(2);
            case BUDGETED_RETRY -> first.retryWhen(RxLeases.retry(lease, THRICE));
            case REPEAT -> first.repeat(2);
            case FALLBACK -> first.doOnError(trial::recoveringFrom).onErrorResumeWith(second);
            case ZIP -> first.zipWith(second, (left, right) -> left);
            case MERGE -> first.mergeWith(second);
            case OBSERVE_ON -> first.observeOn(rx);
            case SUBSCRIBE_ON -> first.subscribeOn(rx);
            case UNSUBSCRIBE_ON -> first.unsubscribeOn(rx);
            case FLAT_MAP -> first.flatMap(token -> second);
            case BINDING -> throw new AssertionError();
        };
    }

    private Observable<Token> observable(
            Operator operator, Lease lease, Observable<Token> first, Observable<Token> second) {
        return switch (operator) {
            case RETRY -> first.doOnError(trial::recoveringFrom).retry(2);
            case BUDGETED_RETRY -> first.retryWhen(RxLeases.retryObservable(lease, THRICE));
            case REPEAT -> first.repeat(2);
            case FALLBACK -> first.doOnError(trial::recoveringFrom).onErrorResumeWith(second);
            case ZIP -> first.zipWith(second, (left, right) -> left);
            case MERGE -> first.mergeWith(second);
            case OBSERVE_ON -> first.observeOn(rx);
            case SUBSCRIBE_ON -> first.subscribeOn(rx);
            case UNSUBSCRIBE_ON -> first.unsubscribeOn(rx);
            case FLAT_MAP -> first.flatMap(token -> second);
            case BINDING -> throw new AssertionError();
        };
    }

    private Flux<Token> flux(Operator operator, Lease lease, Flux<Token> first, Flux<Token> second) {
        return switch (operator) {
            case RETRY -> first.doOnError(trial::recoveringFrom).retry(2);
            case BUDGETED_RETRY -> first.retryWhen(ReactorLeases.retry(lease, THRICE));
            case REPEAT -> first.repeat(1);
            case FALLBACK -> first.doOnError(trial::recoveringFrom).onErrorResume(error -> second);
            case ZIP -> first.zipWith(second, (left, right) -> left);
            case MERGE -> first.mergeWith(second);
            case OBSERVE_ON -> first.publishOn(elastic);
            case SUBSCRIBE_ON -> first.subscribeOn(elastic);
            case UNSUBSCRIBE_ON -> first.cancelOn(elastic);
            case FLAT_MAP ->
                first.flatMap(token -> second).onErrorContinue((error, item) -> trial.recoveringFrom(error));
            case BINDING -> throw new AssertionError();
        };
    }

    private Publisher<Token> source() {
        Source source = any(List.of(Source.values()));
        text.append(source).append('(');
        Lease lease = anyLease();
        Publisher<Token> made = switch (source) {
            case NEVER -> bound(lease, Flowable.never());
            case ITEMS -> bound(lease, Flowable.range(0, 2).map(index -> trial.newToken()));
            case FAILING -> bound(lease, Flowable.error(Trial.Flaky::new));
            case RX_TASK, REACTOR_TASK, FUTURE_TASK -> task(source, lease);
        };
        text.append(')');
        return made;
    }

    private Publisher<Token> bound(Lease lease, Flowable<Token> work) {
        Bridge bridge = any(List.of(Bridge.values()));
        boolean defers = random.nextBoolean();
        text.append(defers ? ", defer " : ", bind ").append(bridge);
        return bridge.apply(lease, defers, work.doOnSubscribe(handle -> trial.point()), false);
    }

    /** A task's value is accounted for if the task has a hook, or can know of the outermost binding's. */
    private Publisher<Token> task(Source source, Lease lease) {
        boolean watched = random.nextBoolean();
        boolean hooked = watched && source == Source.RX_TASK && random.nextBoolean();
        text.append(watched ? ", watched" : "").append(hooked ? ", hooked" : "");
        if (source == Source.RX_TASK) {
            return Flowable.defer(() -> {
                LeaseTask<Token> task = task(watched, hooked);
                Single<Token> call = hooked
                        ? RxLeases.blockingSingle(lease, task, rx, Token::discard)
                        : RxLeases.blockingSingle(lease, task, rx);
                return (watched ? call.doOnSuccess(token -> token.leftItsBridge = true) : call).toFlowable();
            });
        }
        return Flux.defer(() -> {
            LeaseTask<Token> task = task(watched, false);
            Mono<Token> call = source == Source.REACTOR_TASK
                    ? ReactorLeases.blockingMono(lease, task, elastic)
                    : ReactorLeases.deferFuture(lease, own -> LeaseFutures.blocking(own, task, trial));
            return watched ? call.doOnNext(token -> token.leftItsBridge = true) : call;
        });
    }

    private LeaseTask<Token> task(boolean watched, boolean hooked) {
        boolean knowsTheOutermost =
                Thread.currentThread() == assembler || (trial.end.endsTheOutermost() && !trial.cancelsLate);
        return own -> {
            Token token = trial.newToken();
            token.accountable = watched && (hooked || knowsTheOutermost);
            return token;
        };
    }

    @Override
    public String toString() {
        return trial.end + " in " + text;
    }
}
