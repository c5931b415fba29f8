package dev.lease.reactor;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseProducer;
import dev.lease.spi.ProducerRun;
import org.reactivestreams.FlowAdapters;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.util.context.Context;

/** The {@code blockingFlux} source: each subscription is a {@code blockingMono} that emits on its way. */
final class BlockingFlux<T> extends Flux<T> {
    private final Lease parent;
    private final LeaseProducer<T> producer;
    private final Scheduler scheduler;

    private BlockingFlux(Lease parent, LeaseProducer<T> producer, Scheduler scheduler) {
        this.parent = requireNonNull(parent, "parent");
        this.producer = requireNonNull(producer, "producer");
        this.scheduler = requireNonNull(scheduler, "scheduler");
    }

    static <T> Flux<T> of(Lease parent, LeaseProducer<T> producer, Scheduler scheduler) {
        return onAssembly(new BlockingFlux<>(parent, producer, scheduler));
    }

    @Override
    public void subscribe(CoreSubscriber<? super T> consumer) {
        ProducerRun<T> run = new ProducerRun<>(producer, FlowAdapters.toFlowSubscriber(consumer));
        if (run.open()) {
            ReactorLeases.<Void>blockingMono(parent, run, scheduler)
                    .subscribe(new Outcome(run, consumer.currentContext()));
        }
    }

    private record Outcome(ProducerRun<?> run, Context currentContext) implements CoreSubscriber<Void> {
        @Override
        public void onSubscribe(Subscription task) {
            run.onCancel(task::cancel);
            task.request(1);
        }

        @Override
        public void onNext(Void never) {}

        @Override
        public void onError(Throwable error) {
            run.finish(error);
        }

        @Override
        public void onComplete() {
            run.finish(null);
        }
    }
}
