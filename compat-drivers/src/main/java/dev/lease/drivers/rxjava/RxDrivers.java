package dev.lease.drivers.rxjava;

import static dev.lease.tck.Capability.BACKPRESSURE;
import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.INTERRUPT;
import static dev.lease.tck.Capability.TIMEOUT;
import static dev.lease.tck.Capability.VALUE;

import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.rxjava.RxLeases;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import io.reactivex.rxjava3.core.BackpressureStrategy;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.Observable;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.functions.Function;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import io.reactivex.rxjava3.schedulers.Schedulers;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.Flow;
import java.util.function.Consumer;
import org.reactivestreams.FlowAdapters;

/** One driver for each code path of {@link RxLeases}. The sources are raw, so that late signals reach the adapter. */
final class RxDrivers {
    private static final String NO_CHILD = "it follows the caller's lease";
    private static final String NO_TIMEOUT = "a timeout comes from a deferSingle around it";

    private RxDrivers() {}

    private static Flowable<String> flowable(Lease lease, Probe probe) {
        return Flowable.fromPublisher(FlowAdapters.toPublisher(probe.publisher(lease)));
    }

    private static Single<String> single(Lease lease, Probe probe) {
        return Single.unsafeCreate(observer -> feed(
                probe.publisher(lease),
                observer::onSubscribe,
                observer::onSuccess,
                () -> observer.onError(new NoSuchElementException()),
                observer::onError));
    }

    private static Maybe<String> maybe(Lease lease, Probe probe) {
        return Maybe.unsafeCreate(observer -> feed(
                probe.publisher(lease),
                observer::onSubscribe,
                observer::onSuccess,
                observer::onComplete,
                observer::onError));
    }

    /** RxJava's own conversions answer a subscriber themselves, and drop what comes after a cancel. */
    private static void feed(
            Flow.Publisher<String> work,
            Consumer<Disposable> onSubscribe,
            Consumer<String> onValue,
            Runnable onEmpty,
            Consumer<Throwable> onError) {
        work.subscribe(new Flow.Subscriber<>() {
            private boolean empty = true;

            @Override
            public void onSubscribe(Flow.Subscription subscription) {
                onSubscribe.accept(Disposable.fromRunnable(subscription::cancel));
                subscription.request(1);
            }

            @Override
            public void onNext(String value) {
                empty = false;
                onValue.accept(value);
            }

            @Override
            public void onError(Throwable error) {
                onError.accept(error);
            }

            @Override
            public void onComplete() {
                if (empty) {
                    onEmpty.run();
                }
            }
        });
    }

    static void onComputationThread(Runnable task) {
        var unused = Schedulers.computation().scheduleDirect(task);
    }

    /** Subscribes with RxJava's own kind of subscriber: any other would be given a guard that hides faults. */
    static Launch subscribing(Flowable<String> stream) {
        return Launch.subscribing(receiver -> stream.subscribe(new Forwarder(FlowAdapters.toSubscriber(receiver))));
    }

    private static Launch observing(Single<String> result) {
        return ReceivingObserver.launch(result::subscribe);
    }

    abstract static class RxDriver extends Driver {
        RxDriver(String name, Shape shape) {
            super(name, shape);
        }

        @Override
        protected Registration watchErrors(Consumer<Throwable> sink) {
            var previous = RxJavaPlugins.getErrorHandler();
            RxJavaPlugins.setErrorHandler(sink::accept);
            return () -> {
                RxJavaPlugins.setErrorHandler(previous);
                return true;
            };
        }
    }

    static final class RxBindFlowable extends RxDriver {
        RxBindFlowable() {
            super("RxJava bind(Flowable)", Shape.STREAM);
            lacks(NO_CHILD, CHILD_LEASE, TIMEOUT);
            alsoKeeps("A10.8", "A15.11");
        }

        @Override
        protected Optional<Operators<?>> operators() {
            return Optional.of(new RxStreamOperators((lease, work) -> RxLeases.bind(lease, work.apply(lease))) {
                @Override
                public Flowable<String> bind(
                        Lease lease, java.util.function.Function<Lease, Flowable<String>> work, Probe probe) {
                    return RxLeases.bind(lease, work.apply(lease), probe::discard);
                }
            });
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return subscribing(RxLeases.bind(lease, flowable(lease, probe), probe::discard));
        }
    }

    static final class RxBindSingle extends RxDriver {
        RxBindSingle() {
            super("RxJava bind(Single)", Shape.RESULT);
            lacks(NO_CHILD, CHILD_LEASE, TIMEOUT);
            alsoKeeps("A15.11");
        }

        @Override
        protected Optional<Operators<?>> operators() {
            return RxOperators.forResults((lease, work) ->
                    RxLeases.bind(lease, work.apply(lease).lastOrError()).toFlowable());
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return observing(RxLeases.bind(lease, single(lease, probe), probe::discard));
        }
    }

    static final class RxDeferFlowable extends RxDriver {
        RxDeferFlowable() {
            super("RxJava deferFlowable", Shape.STREAM);
            alsoKeeps("A10.8", "A15.11");
        }

        @Override
        protected Optional<Operators<?>> operators() {
            return Optional.of(new RxStreamOperators((lease, work) -> RxLeases.deferFlowable(lease, work::apply)) {
                @Override
                public Flowable<String> bind(
                        Lease lease, java.util.function.Function<Lease, Flowable<String>> work, Probe probe) {
                    return defer(lease, work::apply, probe);
                }
            });
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return subscribing(defer(lease, child -> flowable(probe.enter(child), probe), probe));
        }

        private static Flowable<String> defer(Lease lease, Function<Lease, Flowable<String>> work, Probe probe) {
            return probe.timeout()
                    .map(timeout -> RxLeases.<String>deferFlowable(lease, timeout, work, probe::discard))
                    .orElseGet(() -> RxLeases.deferFlowable(lease, work, probe::discard));
        }
    }

    static final class RxDeferObservable extends RxDriver {
        RxDeferObservable() {
            super("RxJava deferObservable", Shape.STREAM);
            lacks("an Observable has no demand", BACKPRESSURE);
            alsoKeeps("A15.11");
        }

        @Override
        protected Optional<Operators<?>> operators() {
            return RxOperators.forStreams((lease, work) -> RxLeases.deferObservable(
                            lease, child -> work.apply(child).toObservable())
                    .toFlowable(BackpressureStrategy.BUFFER));
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            Function<Lease, Observable<String>> work =
                    child -> flowable(probe.enter(child), probe).toObservable();
            Observable<String> stream = probe.timeout()
                    .map(timeout -> RxLeases.<String>deferObservable(lease, timeout, work, probe::discard))
                    .orElseGet(() -> RxLeases.deferObservable(lease, work, probe::discard));
            return ReceivingObserver.launch(stream::subscribe);
        }
    }

    static final class RxDeferSingle extends RxDriver {
        RxDeferSingle() {
            super("RxJava deferSingle", Shape.RESULT);
            alsoKeeps("A2.1", "A6.6", "A15.11");
        }

        @Override
        protected Optional<Operators<?>> operators() {
            return RxOperators.forResults((lease, work) -> RxLeases.deferSingle(
                            lease, child -> work.apply(child).lastOrError())
                    .toFlowable());
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            Function<Lease, Single<String>> work = child -> single(probe.enter(child), probe);
            return observing(probe.timeout()
                    .map(timeout -> RxLeases.<String>deferSingle(lease, timeout, work, probe::discard))
                    .orElseGet(() -> RxLeases.deferSingle(lease, work, probe::discard)));
        }
    }

    static final class RxDeferMaybe extends RxDriver {
        RxDeferMaybe() {
            super("RxJava deferMaybe", Shape.RESULT);
            allowsEmptyResults();
            alsoKeeps("A2.1", "A6.6", "A15.11");
        }

        @Override
        protected Optional<Operators<?>> operators() {
            return RxOperators.forResults((lease, work) -> RxLeases.deferMaybe(
                            lease, child -> work.apply(child).lastElement())
                    .toFlowable());
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            Function<Lease, Maybe<String>> work = child -> maybe(probe.enter(child), probe);
            Maybe<String> result = probe.timeout()
                    .map(timeout -> RxLeases.<String>deferMaybe(lease, timeout, work, probe::discard))
                    .orElseGet(() -> RxLeases.deferMaybe(lease, work, probe::discard));
            return ReceivingObserver.launch(result::subscribe);
        }
    }

    static final class RxDeferCompletable extends RxDriver {
        RxDeferCompletable() {
            super("RxJava deferCompletable", Shape.RESULT);
            allowsEmptyResults();
            lacks("a Completable has no value", VALUE, DISCARD);
        }

        @Override
        protected Optional<Operators<?>> operators() {
            return RxOperators.forResults((lease, work) -> RxLeases.deferCompletable(
                            lease, child -> work.apply(child).ignoreElements())
                    .toFlowable());
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            Function<Lease, Completable> work =
                    child -> maybe(probe.enter(child), probe).ignoreElement();
            Completable result = probe.timeout()
                    .map(timeout -> RxLeases.deferCompletable(lease, timeout, work))
                    .orElseGet(() -> RxLeases.deferCompletable(lease, work));
            return ReceivingObserver.launch(result::subscribe);
        }
    }

    static final class RxDeferFuture extends RxDriver {
        RxDeferFuture() {
            super("RxJava deferFuture", Shape.RESULT);
            lacks(NO_TIMEOUT, TIMEOUT);
            alsoKeeps("A6.6", "A15.11");
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return observing(RxLeases.deferFuture(lease, child -> probe.future(probe.enter(child)), probe::discard));
        }
    }

    static final class RxAwait extends RxDriver {
        RxAwait() {
            super("RxJava await", Shape.RESULT);
            lacks(NO_CHILD, CHILD_LEASE, TIMEOUT);
            alsoKeeps("A2.1", "A5.6", "A10.7", "A15.11");
        }

        @Override
        protected Optional<Executor> nonBlockingThread() {
            return Optional.of(RxDrivers::onComputationThread);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return Launch.awaiting(() -> RxLeases.await(lease, single(lease, probe), probe::discard));
        }
    }

    static final class RxBlocking extends RxDriver {
        RxBlocking() {
            super("RxJava blockingSingle", Shape.BLOCKING);
            lacks(NO_TIMEOUT, TIMEOUT);
            lacks("only its twin interrupts", INTERRUPT);
            alsoKeeps("A9.4");
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return observing(RxLeases.blockingSingle(
                    lease, probe::block, Schedulers.from(probe.executor(), true), probe::discard));
        }
    }

    static final class RxBlockingMaybe extends RxDriver {
        RxBlockingMaybe() {
            super("RxJava blockingMaybe", Shape.BLOCKING);
            allowsEmptyResults();
            lacks(NO_TIMEOUT, TIMEOUT);
            lacks("only its twin interrupts", INTERRUPT);
            alsoKeeps("A9.4");
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            Maybe<String> result =
                    RxLeases.<String>blockingMaybe(lease, probe::block, new LendingScheduler(probe), probe::discard);
            return ReceivingObserver.launch(result::subscribe);
        }
    }

    static final class RxBlockingInterruptibly extends RxDriver {
        RxBlockingInterruptibly() {
            super("RxJava blockingSingleInterruptibly", Shape.BLOCKING);
            lacks(NO_TIMEOUT, TIMEOUT);
            alsoKeeps("A9.4", "A12.6");
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return observing(RxLeases.blockingSingleInterruptibly(
                    lease, probe::block, Schedulers.from(probe.executor()), probe::discard));
        }
    }
}
