package dev.lease.examples.adapter;

import static com.google.common.util.concurrent.MoreExecutors.directExecutor;

import com.google.common.util.concurrent.FutureCallback;
import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ListenableFuture;
import com.google.common.util.concurrent.SettableFuture;
import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import java.util.function.Consumer;
import java.util.function.Function;

/** An adapter for Guava's {@link ListenableFuture}, a runtime that Lease does not ship. */
final class GuavaLeases {
    private GuavaLeases() {}

    // snippet: adapter-defer
    static <T> ListenableFuture<T> defer(
            Lease parent, Function<Lease, ListenableFuture<T>> work, Consumer<? super T> discard) {
        SettableFuture<T> result = SettableFuture.create();
        Binding binding = Binding.owning(parent.withCancel(), result::setException);
        result.addListener(binding::cancel, directExecutor()); // does nothing once something else has won
        if (binding.start()) {
            ListenableFuture<T> source = call(work, binding.lease());
            binding.onStop(() -> source.cancel(false));
            Futures.addCallback(source, new Outcome<>(binding, result, discard), directExecutor());
        }
        return result;
    }
    // end snippet

    private static <T> ListenableFuture<T> call(Function<Lease, ListenableFuture<T>> work, Lease lease) {
        try {
            return work.apply(lease);
        } catch (RuntimeException thrown) {
            return Futures.immediateFailedFuture(thrown);
        }
    }

    // snippet: adapter-outcome
    private record Outcome<T>(Binding binding, SettableFuture<T> result, Consumer<? super T> discard)
            implements FutureCallback<T> {
        @Override
        public void onSuccess(T value) {
            if (!(binding.finish() && result.set(value))) {
                discard.accept(value);
            }
        }

        @Override
        public void onFailure(Throwable error) {
            if (!(binding.finish() && result.setException(error)) && !Cancellations.isProvoked(error)) {
                LeaseErrors.report(error);
            }
        }
    }
    // end snippet
}
