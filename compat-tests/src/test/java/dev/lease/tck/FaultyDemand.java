package dev.lease.tck;

import static dev.lease.tck.Fault.CASTS_DEMAND_TO_AN_INT;
import static dev.lease.tck.Fault.DROPS_A_REQUEST_FROM_INSIDE_ON_NEXT;
import static dev.lease.tck.Fault.KEEPS_ONLY_THE_LAST_EARLY_REQUEST;
import static dev.lease.tck.Fault.LETS_EARLY_DEMAND_OVERFLOW;
import static dev.lease.tck.Fault.PASSES_EARLY_DEMAND_ON_TWICE;
import static dev.lease.tck.Fault.REQUESTS_EVERYTHING;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.function.Consumer;

/** How a {@link FaultyRun} passes its consumer's requests to the source. */
final class FaultyDemand {
    private final Fault fault;
    private final CompletableFuture<Flow.Subscription> source = new CompletableFuture<>();
    private long early;
    private long outstanding;
    private volatile Thread delivering;

    FaultyDemand(Fault fault) {
        this.fault = fault;
    }

    void request(long count) {
        if (fault == DROPS_A_REQUEST_FROM_INSIDE_ON_NEXT && delivering == Thread.currentThread()) {
            return;
        }
        synchronized (this) {
            outstanding = sum(outstanding, count);
            if (!source.isDone()) {
                early = fault == KEEPS_ONLY_THE_LAST_EARLY_REQUEST
                        ? count
                        : fault == LETS_EARLY_DEMAND_OVERFLOW ? early + count : sum(early, count);
                return;
            }
        }
        passOn(count);
    }

    void connect(Flow.Subscription subscription) {
        long count;
        synchronized (this) {
            source.complete(subscription);
            count = early;
        }
        if (count > 0 || fault == Fault.PASSES_ON_AN_EARLY_DEMAND_OF_ZERO) {
            passOn(fault == PASSES_EARLY_DEMAND_ON_TWICE ? sum(count, count) : count);
        }
    }

    void whenConnected(Consumer<Flow.Subscription> action) {
        var unused = source.thenAccept(action);
    }

    void spendOn(Runnable delivery) {
        synchronized (this) {
            outstanding--;
        }
        delivering = Thread.currentThread();
        delivery.run();
        delivering = null;
    }

    synchronized boolean isSpent() {
        return source.isDone() && outstanding == 0;
    }

    private void passOn(long count) {
        if (fault == REQUESTS_EVERYTHING) {
            source.join().request(Long.MAX_VALUE);
        } else if (fault == Fault.CAPS_A_LARGE_REQUEST) {
            source.join().request(Math.min(count, 1024));
        } else {
            source.join().request(fault == CASTS_DEMAND_TO_AN_INT && count != Long.MAX_VALUE ? (int) count : count);
        }
    }

    private static long sum(long first, long second) {
        return first + second < 0 ? Long.MAX_VALUE : first + second;
    }
}
