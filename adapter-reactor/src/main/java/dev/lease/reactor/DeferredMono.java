package dev.lease.reactor;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import java.util.function.Function;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;

/** The {@code deferMono} source. */
final class DeferredMono<T> extends Mono<T> {
    private final ChildLeases children;
    private final Function<? super Lease, ? extends Mono<? extends T>> factory;

    private DeferredMono(ChildLeases children, Function<? super Lease, ? extends Mono<? extends T>> factory) {
        this.children = children;
        this.factory = requireNonNull(factory, "factory");
    }

    static <T> Mono<T> of(ChildLeases children, Function<? super Lease, ? extends Mono<? extends T>> factory) {
        return onAssembly(new DeferredMono<>(children, factory));
    }

    @Override
    public void subscribe(CoreSubscriber<? super T> consumer) {
        new BoundMonoSubscriber<T>(consumer, children.deriveFor(consumer)).start(factory);
    }
}
