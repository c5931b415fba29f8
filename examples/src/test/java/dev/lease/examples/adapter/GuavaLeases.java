package dev.lease.examples.adapter;

// snippet: adapter-bridges
import static com.google.common.util.concurrent.MoreExecutors.directExecutor;

import com.google.common.util.concurrent.FutureCallback;
import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ListenableFuture;
import com.google.common.util.concurrent.SettableFuture;
import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.Registration;
import dev.lease.spi.Binding;
import dev.lease.spi.BlockingRun;
import dev.lease.spi.Cancellations;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;

final class GuavaLeases {
    private GuavaLeases() {}

    static <T> ListenableFuture<T> defer(
            Lease parent, Function<Lease, ListenableFuture<T>> work, Consumer<? super T> discard) {
        SettableFuture<T> result = SettableFuture.create();
        Binding binding = bindingFor(parent, result);
        if (binding.start()) {
            ListenableFuture<T> source = call(work, binding);
            binding.onStop(() -> source.cancel(false));
            Futures.addCallback(source, new Callback<>(binding, new Outcome<>(result, discard)), directExecutor());
        }
        return result;
    }

    static <T> ListenableFuture<T> blocking(
            Lease parent, LeaseTask<T> task, Executor executor, Consumer<? super T> discard) {
        SettableFuture<T> result = SettableFuture.create();
        Binding binding = bindingFor(parent, result);
        if (binding.start()) {
            new BlockingRun<T>(binding, task, new Outcome<>(result, discard)).submit(run -> {
                executor.execute(run);
                return null; // or an action that takes the run off the queue
            });
        }
        return result;
    }

    private static Binding bindingFor(Lease parent, SettableFuture<?> result) {
        Binding binding = Binding.owning(parent.withCancel(), result::setException);
        result.addListener(binding::cancel, directExecutor()); // does nothing once something else has won
        return binding;
    }

    private static <T> ListenableFuture<T> call(Function<Lease, ListenableFuture<T>> work, Binding binding) {
        try (Registration nesting = binding.enclose()) {
            return work.apply(binding.lease());
        } catch (RuntimeException | Error thrown) {
            return Futures.immediateFailedFuture(thrown);
        }
    }

    /** Asks the binding whether the work has won. BlockingRun does that by itself. */
    private record Callback<T>(Binding binding, Outcome<T> outcome) implements FutureCallback<T> {
        @Override
        public void onSuccess(T value) {
            if (binding.finish()) {
                outcome.succeeded(value);
            } else {
                outcome.discarded(value);
            }
        }

        @Override
        public void onFailure(Throwable error) {
            if (binding.finish()) {
                outcome.failed(error);
            } else {
                Cancellations.reportUnlessProvoked(error);
            }
        }
    }

    /** The consumer may cancel its future just after the work has won, so setting it can still fail. */
    private record Outcome<T>(SettableFuture<T> result, Consumer<? super T> discard)
            implements BlockingRun.Receiver<T> {
        @Override
        public void succeeded(T value) {
            if (!result.set(value)) {
                discarded(value);
            }
        }

        @Override
        public void failed(Throwable error) {
            if (!result.setException(error)) {
                Cancellations.reportUnlessProvoked(error);
            }
        }

        @Override
        public void discarded(T value) {
            discard.accept(value);
        }
    }
}
// end snippet
