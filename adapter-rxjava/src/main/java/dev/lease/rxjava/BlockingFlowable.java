package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseProducer;
import dev.lease.spi.ProducerRun;
import io.reactivex.rxjava3.core.CompletableObserver;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import org.reactivestreams.FlowAdapters;
import org.reactivestreams.Subscriber;

/** The {@code blockingFlowable} source: each subscription is a {@code blockingCompletable} that emits on its way. */
final class BlockingFlowable<T> extends Flowable<T> {
    private final Lease parent;
    private final LeaseProducer<T> producer;
    private final Scheduler scheduler;

    private BlockingFlowable(Lease parent, LeaseProducer<T> producer, Scheduler scheduler) {
        this.parent = requireNonNull(parent, "parent");
        this.producer = requireNonNull(producer, "producer");
        this.scheduler = requireNonNull(scheduler, "scheduler");
    }

    static <T> Flowable<T> of(Lease parent, LeaseProducer<T> producer, Scheduler scheduler) {
        return RxJavaPlugins.onAssembly(new BlockingFlowable<>(parent, producer, scheduler));
    }

    @Override
    protected void subscribeActual(Subscriber<? super T> downstream) {
        ProducerRun<T> run = new ProducerRun<>(producer, FlowAdapters.toFlowSubscriber(downstream));
        if (run.open()) {
            RxLeases.blockingCompletable(parent, run, scheduler).subscribe(new Outcome(run));
        }
    }

    private record Outcome(ProducerRun<?> run) implements CompletableObserver {
        @Override
        public void onSubscribe(Disposable task) {
            run.onCancel(task::dispose);
        }

        @Override
        public void onComplete() {
            run.finish(null);
        }

        @Override
        public void onError(Throwable error) {
            run.finish(error);
        }
    }
}
