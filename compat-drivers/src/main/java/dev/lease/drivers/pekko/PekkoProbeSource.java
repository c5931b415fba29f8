package dev.lease.drivers.pekko;

import java.util.concurrent.Flow;
import java.util.function.Consumer;
import org.apache.pekko.stream.Attributes;
import org.apache.pekko.stream.Outlet;
import org.apache.pekko.stream.SourceShape;
import org.apache.pekko.stream.stage.AbstractOutHandler;
import org.apache.pekko.stream.stage.AsyncCallback;
import org.apache.pekko.stream.stage.GraphStage;
import org.apache.pekko.stream.stage.GraphStageLogic;

/**
 * A source that releases what it has not emitted, where {@code Source.fromPublisher} would drop it. So every element
 * that the kit finds missing was lost after it had left the work.
 */
final class PekkoProbeSource extends GraphStage<SourceShape<String>> {
    private final Outlet<String> out = Outlet.create("PekkoProbeSource.out");
    private final SourceShape<String> shape = SourceShape.of(out);
    private final Flow.Publisher<String> publisher;
    private final Consumer<String> release;

    PekkoProbeSource(Flow.Publisher<String> publisher, Consumer<String> release) {
        this.publisher = publisher;
        this.release = release;
    }

    @Override
    public SourceShape<String> shape() {
        return shape;
    }

    @Override
    public GraphStageLogic createLogic(Attributes attributes) {
        return new Logic();
    }

    /** It asks for one element at a time. The monitor guards the fields, and the stream's actor alone signals. */
    private final class Logic extends GraphStageLogic implements Flow.Subscriber<String> {
        private final AsyncCallback<Runnable> inStream = createAsyncCallback(Runnable::run);
        private Flow.Subscription subscription;
        private String held;
        private boolean finished;
        private boolean failed;
        private boolean stopped;

        Logic() {
            super(shape);
            setHandler(out, new AbstractOutHandler() {
                @Override
                public void onPull() {
                    drain();
                }
            });
        }

        @Override
        public void preStart() {
            publisher.subscribe(this);
        }

        @Override
        public void postStop() {
            String left;
            Flow.Subscription running;
            synchronized (this) {
                stopped = true;
                left = held;
                running = finished || failed ? null : subscription;
            }
            if (running != null) {
                running.cancel();
            }
            if (left != null) {
                release.accept(left);
            }
        }

        @Override
        public void onSubscribe(Flow.Subscription started) {
            boolean wanted;
            synchronized (this) {
                subscription = started;
                wanted = !stopped;
            }
            if (wanted) {
                started.request(1);
            } else {
                started.cancel();
            }
        }

        @Override
        public void onNext(String element) {
            boolean wanted;
            synchronized (this) {
                held = element;
                wanted = !stopped;
            }
            if (wanted) {
                inStream.invoke(this::drain);
            } else {
                release.accept(element);
            }
        }

        @Override
        public void onError(Throwable error) {
            synchronized (this) {
                failed = true;
            }
            inStream.invoke(() -> failStage(error));
        }

        @Override
        public void onComplete() {
            synchronized (this) {
                finished = true;
            }
            inStream.invoke(this::drain);
        }

        private void drain() {
            String next = null;
            boolean over;
            Flow.Subscription running;
            synchronized (this) {
                if (isAvailable(out)) {
                    next = held;
                    held = null;
                }
                over = finished && held == null;
                running = subscription;
            }
            if (next != null) {
                push(out, next);
            }
            if (over) {
                completeStage();
            } else if (next != null) {
                running.request(1);
            }
        }
    }
}
