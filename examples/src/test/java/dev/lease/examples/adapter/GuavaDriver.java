package dev.lease.examples.adapter;

// snippet: adapter-driver
import static com.google.common.util.concurrent.MoreExecutors.directExecutor;

import com.google.common.util.concurrent.AbstractFuture;
import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ListenableFuture;
import dev.lease.Lease;
import dev.lease.tck.Capability;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;

final class GuavaDriver extends Driver {
    GuavaDriver() {
        super("Guava defer", Shape.RESULT);
        lacks("defer takes no timeout", Capability.TIMEOUT);
        allowsEmptyResults();
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return listening(
                () -> GuavaLeases.defer(lease, own -> new Source(probe.begin(probe.enter(own))), probe::discard));
    }

    /** Each start calls the adapter, gives the outcome to the kit's consumer, and returns the way to cancel. */
    static Launch listening(Supplier<ListenableFuture<String>> call) {
        return receiver -> {
            ListenableFuture<String> result = call.get();
            Runnable report = () -> {
                try {
                    receiver.onValue(Futures.getDone(result));
                } catch (ExecutionException | CancellationException error) {
                    receiver.onError(error);
                }
            };
            result.addListener(report, directExecutor());
            return () -> result.cancel(false);
        };
    }

    /** The kit's work as a Guava future. It notes a cancel and carries on, so late results reach the adapter. */
    private static final class Source extends AbstractFuture<String> {
        private final Work work;

        Source(Work work) {
            this.work = work;
            work.reportTo(this::set, this::setException);
        }

        @Override
        public boolean cancel(boolean mayInterruptIfRunning) {
            work.stop();
            return false;
        }
    }
}
// end snippet
