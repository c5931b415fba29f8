package dev.lease.rxjava;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.spi.BlockingRun;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.disposables.Disposable;
import io.reactivex.rxjava3.functions.Consumer;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import org.jspecify.annotations.Nullable;

/** A blocking task and its scheduler, as a source of any of the three types that have one result. */
final class BlockingSource<T> {
    private final Terms terms;
    private final LeaseTask<? extends @Nullable T> task;
    private final Scheduler scheduler;
    private final Consumer<? super T> discard;

    private BlockingSource(
            Lease parent, LeaseTask<? extends @Nullable T> task, Scheduler scheduler, Consumer<? super T> discard) {
        this.terms = Terms.childOf(parent);
        this.task = requireNonNull(task, "task");
        this.scheduler = requireNonNull(scheduler, "scheduler");
        this.discard = requireNonNull(discard, "discard");
    }

    static <T> Single<T> single(
            Lease parent, LeaseTask<? extends T> task, Scheduler scheduler, Consumer<? super T> discard) {
        requireNonNull(task, "task");
        BlockingSource<T> call = new BlockingSource<T>(
                parent, lease -> requireNonNull(task.call(lease), "the task returned null"), scheduler, discard);
        return Single.unsafeCreate(
                to -> call.subscribe(new Observer<T>(to, to::onSubscribe, to::onSuccess, () -> {}, to::onError)));
    }

    static <T> Maybe<T> maybe(
            Lease parent, LeaseTask<? extends @Nullable T> task, Scheduler scheduler, Consumer<? super T> discard) {
        BlockingSource<T> call = new BlockingSource<T>(parent, task, scheduler, discard);
        return Maybe.unsafeCreate(
                to -> call.subscribe(new Observer<T>(to, to::onSubscribe, to::onSuccess, to::onComplete, to::onError)));
    }

    static Completable completable(Lease parent, LeaseTask<?> task, Scheduler scheduler) {
        BlockingSource<Object> call = new BlockingSource<Object>(parent, task, scheduler, ignoredResult -> {});
        return Completable.unsafeCreate(to -> call.subscribe(
                new Observer<Object>(to, to::onSubscribe, result -> to.onComplete(), to::onComplete, to::onError)));
    }

    private void subscribe(Observer<T> observer) {
        TaskRun run = new TaskRun(observer);
        observer.onSubscribe.accept(run);
        if (run.open()) {
            new BlockingRun<@Nullable T>(run.binding, task, run)
                    .submit(queued -> new ScheduledTask(queued).scheduleOn(scheduler)::dispose);
        }
    }

    /** The three kinds of observer, which have no common supertype. */
    private record Observer<T>(
            Object self,
            java.util.function.Consumer<Disposable> onSubscribe,
            java.util.function.Consumer<T> onSuccess,
            Runnable onEmpty,
            java.util.function.Consumer<Throwable> onError) {}

    private final class TaskRun extends Run<T> implements BlockingRun.Receiver<@Nullable T> {
        private final Observer<T> observer;

        TaskRun(Observer<T> observer) {
            super(terms, discard);
            this.observer = observer;
        }

        @Override
        Object consumer() {
            return observer.self;
        }

        @Override
        void signalError(Throwable error) {
            observer.onError.accept(error);
        }

        @Override
        public void succeeded(@Nullable T value) {
            if (!isWanted()) {
                discarded(value);
            } else if (value == null) {
                observer.onEmpty.run();
            } else {
                observer.onSuccess.accept(value);
            }
        }

        @Override
        public void failed(Throwable error) {
            if (isWanted()) {
                signalError(error);
            } else {
                Leftovers.reportUnlessProvoked(error);
            }
        }

        @Override
        public void discarded(@Nullable T value) {
            if (value != null) { // null stands for no value
                discard(value);
            }
        }

        @Override
        public void failedLate(Throwable error) {
            RxJavaPlugins.onError(error);
        }
    }
}
