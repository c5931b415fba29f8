package dev.lease.pekko;

import dev.lease.CancellableLease;
import dev.lease.Reason;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import java.util.function.Supplier;
import org.apache.pekko.NotUsed;
import org.apache.pekko.stream.Attributes;
import org.apache.pekko.stream.FlowShape;
import org.apache.pekko.stream.Inlet;
import org.apache.pekko.stream.Outlet;
import org.apache.pekko.stream.SubscriptionWithCancelException.NonFailureCancellation;
import org.apache.pekko.stream.stage.AbstractInOutHandler;
import org.apache.pekko.stream.stage.AsyncCallback;
import org.apache.pekko.stream.stage.GraphStage;
import org.apache.pekko.stream.stage.GraphStageLogic;
import org.jspecify.annotations.Nullable;

/** Passes elements while a run's lease lasts, and ends that lease when the stream ends. */
final class LeaseStage<T> extends GraphStage<FlowShape<T, T>> {
    /*
     * The binding picks the winner, and reaches the stage through two async callbacks: one cancels upstream, and a later
     * one fails downstream. An outer stage's cancel comes between the two, so a retry or a fallback that lies between two
     * bindings does not see the ending.
     *
     * A busy fused stream looks at such callbacks only once in a thousand events, so every push and pull asks the lease
     * as well. A handler that finds it ended cancels upstream itself, and leaves the failure to the binding.
     */

    private final Inlet<T> in = Inlet.create("LeaseStage.in");
    private final Outlet<T> out = Outlet.create("LeaseStage.out");
    private final FlowShape<T, T> shape = FlowShape.of(in, out);
    private final Supplier<CancellableLease> leaseOfRun;
    private final Supplier<@Nullable Handover<T>> handoverOfRun;

    LeaseStage(Supplier<CancellableLease> leaseOfRun, Supplier<@Nullable Handover<T>> handoverOfRun) {
        this.leaseOfRun = leaseOfRun;
        this.handoverOfRun = handoverOfRun;
    }

    @Override
    public FlowShape<T, T> shape() {
        return shape;
    }

    @Override
    public GraphStageLogic createLogic(Attributes attributes) {
        return new Logic(leaseOfRun.get());
    }

    private final class Logic extends GraphStageLogic {
        private final CancellableLease lease;
        private final Binding binding;
        private final @Nullable Handover<T> handover = handoverOfRun.get();

        Logic(CancellableLease lease) {
            super(shape);
            this.lease = lease;
            AsyncCallback<Throwable> fail = createAsyncCallback(this::failStage);
            AsyncCallback<NotUsed> stop = createAsyncCallback(unused -> stopUpstream());
            binding = Binding.owning(lease, fail::invoke);
            binding.onStop(() -> stop.invoke(NotUsed.getInstance()));
            setHandlers(in, out, new Handler());
        }

        @Override
        public void preStart() {
            SystemScope.of(materializer().system()).untilShutdown(lease);
            if (!binding.start()) {
                stopUpstream();
            }
        }

        /** The binding is still open here only if the materializer was shut down under the stream. */
        @Override
        public void postStop() {
            binding.cancel(Reason.SHUTDOWN, null);
            if (handover != null) {
                handover.close();
            }
        }

        private void stopUpstream() {
            if (!isClosed(in)) {
                cancel(in, Cancellations.exceptionOf(lease));
            }
        }

        private final class Handler extends AbstractInOutHandler {
            @Override
            public void onPull() {
                if (binding.check()) {
                    pull(in);
                } else {
                    stopUpstream();
                }
            }

            @Override
            public void onPush() {
                T element = grab(in);
                if (handover != null) {
                    handover.leave();
                }
                if (binding.check()) {
                    push(out, element);
                    return;
                }
                if (handover != null) {
                    handover.discard(element);
                }
                stopUpstream();
            }

            @Override
            public void onUpstreamFinish() {
                if (binding.finish()) {
                    completeStage();
                }
            }

            @Override
            public void onUpstreamFailure(Throwable error) {
                if (binding.finish()) {
                    failStage(error);
                } else {
                    Cancellations.reportUnlessProvoked(error);
                }
            }

            @Override
            public void onDownstreamFinish(Throwable cause) {
                binding.cancel(Reason.CANCELLED, cause instanceof NonFailureCancellation ? null : cause);
                cancelStage(cause);
            }
        }
    }
}
