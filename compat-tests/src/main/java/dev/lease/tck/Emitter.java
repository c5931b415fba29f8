package dev.lease.tck;

import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Flow;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The source of a probe's stream. It is serial and honours demand, but it carries on after a cancel. */
final class Emitter implements Flow.Subscription {
    /*
     * Signals queue under this object's lock. The thread that finds `draining` false sends them, outside the lock,
     * until the next is an item for which there is no demand. The subscriber is set once onSubscribe has returned,
     * unless the source is eager.
     */

    private record Signal(boolean needsDemand, Consumer<Flow.Subscriber<? super String>> send) {}

    /** Whether it was asked for zero items or fewer, as it is when a sum or a cast overflows. */
    volatile boolean sawBadRequest;

    /** Whether it emits from inside a request that is made in onSubscribe, as a source over a range does. */
    volatile boolean eager;

    private final Timeline timeline;
    private final Runnable onCancel;
    private final Consumer<String> onSend;
    private final Queue<Signal> queue = new ArrayDeque<>();
    private Flow.@Nullable Subscriber<? super String> subscriber;
    private long requested;
    private long sent;
    private boolean draining;

    Emitter(Timeline timeline, Runnable onCancel, Consumer<String> onSend) {
        this.timeline = timeline;
        this.onCancel = onCancel;
        this.onSend = onSend;
    }

    void connect(Flow.Subscriber<? super String> connected) {
        synchronized (this) {
            subscriber = eager ? connected : null;
        }
        connected.onSubscribe(this);
        synchronized (this) {
            subscriber = connected;
        }
        drain();
    }

    @Override
    public void request(long count) {
        timeline.add("the source is asked for " + count);
        if (count <= 0) {
            sawBadRequest = true;
            return;
        }
        synchronized (this) {
            requested = requested + count < 0 ? Long.MAX_VALUE : requested + count;
        }
        drain();
    }

    @Override
    public void cancel() {
        onCancel.run();
    }

    synchronized long requested() {
        return requested;
    }

    void emit(String item) {
        enqueue(true, target -> {
            timeline.add("the source emits " + item);
            onSend.accept(item);
            target.onNext(item);
        });
    }

    /** Emits on whichever thread subscribes or requests, and keeps that thread while there is demand. */
    void emitWhile(BooleanSupplier more) {
        enqueue(true, target -> {
            if (more.getAsBoolean()) {
                target.onNext("more");
                emitWhile(more);
            }
        });
    }

    void complete() {
        enqueue(false, Flow.Subscriber::onComplete);
    }

    void fail(Throwable error, Runnable beforeSending) {
        enqueue(false, target -> {
            beforeSending.run();
            target.onError(error);
        });
    }

    private void enqueue(boolean needsDemand, Consumer<Flow.Subscriber<? super String>> send) {
        synchronized (this) {
            queue.add(new Signal(needsDemand, send));
        }
        drain();
    }

    private void drain() {
        while (true) {
            Signal next;
            Flow.Subscriber<? super String> target;
            synchronized (this) {
                next = queue.peek();
                target = subscriber;
                if (draining || target == null || next == null || (next.needsDemand() && sent >= requested)) {
                    return;
                }
                queue.remove();
                sent += next.needsDemand() ? 1 : 0;
                draining = true;
            }
            try {
                next.send().accept(target);
            } finally {
                synchronized (this) {
                    draining = false;
                }
            }
        }
    }
}
