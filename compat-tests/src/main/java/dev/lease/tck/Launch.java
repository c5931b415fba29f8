package dev.lease.tck;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.function.Supplier;

/** Work under a lease, ready to be run any number of times. */
@FunctionalInterface
public interface Launch {

    /**
     * Starts one run, without waiting for it.
     *
     * @param receiver the consumer, to be given every signal exactly as the adapter sends it; a resource has none
     * @return the consumer's native cancellation of this run, which may take effect later
     */
    Runnable start(Receiver receiver);

    /**
     * {@return a launch that subscribes to a stream, and cancels the subscription}
     *
     * @param stream the stream that the adapter made
     */
    static Launch subscribing(Flow.Publisher<String> stream) {
        requireNonNull(stream, "stream");
        return receiver -> {
            receiver.expectsSubscription = true;
            stream.subscribe(receiver);
            return receiver::cancelSubscription;
        };
    }

    /**
     * {@return a launch that listens to a future, and cancels it with {@code cancel(true)}}
     *
     * @param call calls the adapter, once for each run
     */
    static Launch listening(Supplier<? extends CompletableFuture<String>> call) {
        requireNonNull(call, "call");
        return receiver -> {
            CompletableFuture<String> future = call.get();
            var unused = future.whenComplete(receiver::onOutcome);
            return () -> future.cancel(true);
        };
    }

    /**
     * {@return a launch that makes a blocking call on a new thread, and cancels it by interrupting that thread}
     *
     * @param call calls the adapter's {@code await}, once for each run
     */
    static Launch awaiting(Callable<String> call) {
        requireNonNull(call, "call");
        return receiver -> receiver.caller.apply(() -> {
            String value;
            try {
                value = call.call();
            } catch (Throwable error) {
                receiver.onThrown(error);
                return;
            }
            receiver.onOutcome(value, null);
        });
    }
}
