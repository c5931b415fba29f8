package dev.lease.reactor;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import java.util.function.Function;
import org.reactivestreams.Publisher;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;

/** The {@code deferFlux} source. */
final class DeferredFlux<T> extends Flux<T> {
    private final ChildLeases children;
    private final Function<Lease, Flux<? extends T>> work;

    private DeferredFlux(ChildLeases children, Function<? super Lease, ? extends Publisher<? extends T>> work) {
        this.children = children;
        requireNonNull(work, "work");
        this.work = lease -> Flux.from(requireNonNull(work.apply(lease), "the work returned null"));
    }

    static <T> Flux<T> of(ChildLeases children, Function<? super Lease, ? extends Publisher<? extends T>> work) {
        return onAssembly(new DeferredFlux<>(children, work));
    }

    @Override
    public void subscribe(CoreSubscriber<? super T> consumer) {
        new BoundFluxSubscriber<T>(consumer, children.deriveFor(consumer)).start(work);
    }
}
