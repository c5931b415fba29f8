package dev.lease.reactor;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import java.util.function.Function;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;

/** The {@code deferMono} source. */
final class DeferredMono<T> extends Mono<T> {
    private final ChildLeases children;
    private final Function<? super Lease, ? extends Mono<? extends T>> work;

    private DeferredMono(ChildLeases children, Function<? super Lease, ? extends Mono<? extends T>> work) {
        this.children = children;
        this.work = requireNonNull(work, "work");
    }

    static <T> Mono<T> of(ChildLeases children, Function<? super Lease, ? extends Mono<? extends T>> work) {
        return onAssembly(new DeferredMono<>(children, work));
    }

    @Override
    public void subscribe(CoreSubscriber<? super T> consumer) {
        new BoundMonoSubscriber<T>(consumer, children.deriveFor(consumer)).start(work);
    }
}
