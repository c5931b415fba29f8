package dev.lease.drivers.rxjava;

import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.reactor.ReactorLeases;
import dev.lease.rxjava.RxLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.schedulers.Schedulers;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;
import org.reactivestreams.FlowAdapters;
import org.reactivestreams.Publisher;
import org.reactivestreams.Subscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;

/** RxJava's bindings and operators round a binding of Reactor's, which cannot look into them. */
final class RoundReactorDriver extends RxDrivers.RxDriver {
    RoundReactorDriver() {
        super("RxJava bind(Flowable) round Reactor", Shape.STREAM);
        lacks("it follows the caller's lease", Capability.CHILD_LEASE, Capability.TIMEOUT);
    }

    @Override
    protected Optional<Operators<?>> operators() {
        return Optional.of(new RxStreamOperators((lease, work) -> innermostInReactor(lease, work.apply(lease))) {
            @Override
            public Flowable<String> work(Lease lease, Probe probe) {
                return new BareWork(lease, probe);
            }

            @Override
            public Flowable<String> bind(Lease lease, Function<Lease, Flowable<String>> work, Probe probe) {
                return RxLeases.bind(lease, work.apply(lease), probe::discard);
            }

            // The cancel's hop is left to the scenes that can hold it, and that a stalled thread cannot spoil.
            @Override
            public Flowable<String> hop(Flowable<String> source, Executor executor) {
                return source.observeOn(Schedulers.from(executor));
            }
        });
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Flowable<String> inner = innermostInReactor(lease, new BareWork(lease, probe));
        return Launch.subscribing(FlowAdapters.toFlowPublisher(RxLeases.bind(lease, inner, probe::discard)));
    }

    @Override
    protected Registration watchErrors(Consumer<Throwable> sink) {
        Registration rxJava = super.watchErrors(sink);
        Hooks.onErrorDropped(sink);
        return () -> {
            Hooks.resetOnErrorDropped();
            return rxJava.remove();
        };
    }

    private static Flowable<String> innermostInReactor(Lease lease, Flowable<String> source) {
        return source instanceof BareWork bare
                ? Flowable.fromPublisher(ReactorLeases.bind(lease, Flux.from(bare.work)))
                : RxLeases.bind(lease, source);
    }

    private static final class BareWork extends Flowable<String> {
        final Publisher<String> work;

        BareWork(Lease lease, Probe probe) {
            this.work = FlowAdapters.toPublisher(probe.publisher(lease));
        }

        @Override
        protected void subscribeActual(Subscriber<? super String> subscriber) {
            work.subscribe(subscriber);
        }
    }
}
