package dev.lease.reactor;

import dev.lease.Lease;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoOperator;
import reactor.core.scheduler.Scheduler;

/** The {@code bind} operator. It is not {@code Fuseable}, or its consumer could poll items past it. */
final class BoundMono<T> extends MonoOperator<T, T> {
    private final Lease lease;
    private final @Nullable Scheduler endingScheduler;
    private final Function<Lease, Mono<? extends T>> work = ignored -> source;

    private BoundMono(Lease lease, Mono<T> source, @Nullable Scheduler endingScheduler) {
        super(source);
        this.lease = lease;
        this.endingScheduler = endingScheduler;
    }

    static <T> Mono<T> of(Lease lease, Mono<T> source, @Nullable Scheduler endingScheduler) {
        return lease == Lease.background() ? source : onAssembly(new BoundMono<>(lease, source, endingScheduler));
    }

    @Override
    public void subscribe(CoreSubscriber<? super T> consumer) {
        new BoundMonoSubscriber<T>(consumer, lease, endingScheduler).start(work);
    }
}
