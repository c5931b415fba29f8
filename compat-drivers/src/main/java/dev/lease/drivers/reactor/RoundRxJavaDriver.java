package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.reactor.ReactorLeases;
import dev.lease.rxjava.RxLeases;
import dev.lease.tck.Capability;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.Flow;
import java.util.function.Consumer;
import java.util.function.Function;
import org.reactivestreams.FlowAdapters;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Schedulers;

/** Reactor's bindings and operators round a binding of RxJava's, which no chain of Reactor's subscribers leads into. */
final class RoundRxJavaDriver extends ReactorDriver {
    RoundRxJavaDriver() {
        super("bind Flux round RxJava", Shape.STREAM);
        lacks("bind follows the caller's own lease", Capability.CHILD_LEASE, Capability.TIMEOUT);
    }

    @Override
    protected Optional<Operators<?>> operators() {
        return Optional.of(new ReactorStreamOperators((lease, work) -> innermostInRxJava(lease, work.apply(lease))) {
            @Override
            public Flux<String> work(Lease lease, Probe probe) {
                return new BareWork(lease, probe);
            }

            @Override
            public Flux<String> bind(Lease lease, Function<Lease, Flux<String>> work, Probe probe) {
                return ReactorLeases.bind(lease, work.apply(lease)).doOnDiscard(String.class, probe::discard);
            }

            // The cancel's hop is left to the scenes that can hold it, and that a stalled thread cannot spoil.
            @Override
            public Flux<String> hop(Flux<String> source, Executor executor) {
                return source.publishOn(Schedulers.fromExecutor(executor));
            }
        });
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return subscribing(ReactorLeases.bind(lease, innermostInRxJava(lease, new BareWork(lease, probe))), probe);
    }

    @Override
    protected Registration watchErrors(Consumer<Throwable> sink) {
        Registration reactor = super.watchErrors(sink);
        var previous = RxJavaPlugins.getErrorHandler();
        RxJavaPlugins.setErrorHandler(sink::accept);
        return () -> {
            RxJavaPlugins.setErrorHandler(previous);
            return reactor.remove();
        };
    }

    private static Flux<String> innermostInRxJava(Lease lease, Flux<String> source) {
        return source instanceof BareWork bare
                ? Flux.from(RxLeases.bind(lease, Flowable.fromPublisher(FlowAdapters.toPublisher(bare.work))))
                : ReactorLeases.bind(lease, source);
    }

    private static final class BareWork extends Flux<String> {
        final Flow.Publisher<String> work;

        BareWork(Lease lease, Probe probe) {
            this.work = probe.publisher(lease);
        }

        @Override
        public void subscribe(CoreSubscriber<? super String> subscriber) {
            FlowAdapters.toPublisher(work).subscribe(subscriber);
        }
    }
}
