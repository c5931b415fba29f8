package dev.lease.drivers.reactor;

import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import java.util.function.Consumer;
import org.reactivestreams.FlowAdapters;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;
import reactor.core.CorePublisher;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Operators;
import reactor.util.context.Context;

/** What Reactor's drivers share: the probe as a source, the receiver as a subscriber, and the two hooks. */
abstract class ReactorDriver extends Driver {

    ReactorDriver(String bridge, Shape shape) {
        super("Reactor " + bridge, shape);
        allowsEmptyResults();
    }

    static Flux<String> flux(Lease lease, Probe probe) {
        return Flux.from(FlowAdapters.toPublisher(probe.publisher(lease)));
    }

    static Mono<String> mono(Lease lease, Probe probe) {
        return Mono.fromDirect(FlowAdapters.toPublisher(probe.publisher(lease)));
    }

    /** Subscribes with Reactor's own kind of subscriber: any other would be given a guard that hides faults. */
    static Launch subscribing(CorePublisher<String> source, Probe probe) {
        Context discarding = Operators.enableOnDiscard(Context.empty(), (Consumer<String>) probe::discard);
        return Launch.subscribing(
                receiver -> source.subscribe(new Forwarder(FlowAdapters.toSubscriber(receiver), discarding)));
    }

    @Override
    protected Registration watchErrors(Consumer<Throwable> sink) {
        Hooks.onErrorDropped(sink);
        return () -> {
            Hooks.resetOnErrorDropped();
            return true;
        };
    }

    private record Forwarder(Subscriber<? super String> receiver, Context currentContext)
            implements CoreSubscriber<String> {
        @Override
        public void onSubscribe(Subscription subscription) {
            receiver.onSubscribe(subscription);
        }

        @Override
        public void onNext(String item) {
            receiver.onNext(item);
        }

        @Override
        public void onError(Throwable error) {
            receiver.onError(error);
        }

        @Override
        public void onComplete() {
            receiver.onComplete();
        }
    }
}
