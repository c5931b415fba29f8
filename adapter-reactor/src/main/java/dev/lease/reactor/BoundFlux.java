package dev.lease.reactor;

import dev.lease.Lease;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.publisher.FluxOperator;
import reactor.core.scheduler.Scheduler;

/** The {@code bind} operator. It is not {@code Fuseable}, or its consumer could poll items past it. */
final class BoundFlux<T> extends FluxOperator<T, T> {
    private final Lease lease;
    private final @Nullable Scheduler endingScheduler;
    private final Function<Lease, Flux<? extends T>> work = ignored -> source;

    private BoundFlux(Lease lease, Flux<T> source, @Nullable Scheduler endingScheduler) {
        super(source);
        this.lease = lease;
        this.endingScheduler = endingScheduler;
    }

    static <T> Flux<T> of(Lease lease, Flux<T> source, @Nullable Scheduler endingScheduler) {
        return lease == Lease.background() ? source : onAssembly(new BoundFlux<>(lease, source, endingScheduler));
    }

    @Override
    public void subscribe(CoreSubscriber<? super T> consumer) {
        new BoundFluxSubscriber<T>(consumer, lease, endingScheduler).start(work);
    }
}
