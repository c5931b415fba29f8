package dev.lease.reactor;

import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.Registration;
import dev.lease.spi.BlockingResult;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.reactivestreams.Subscription;
import reactor.core.CoreSubscriber;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

/** Hands a bound {@code Mono}'s outcome to a blocked thread. */
final class AwaitSubscriber<T> implements CoreSubscriber<T> {
    private final Context context = capturedThreadLocals();
    private final BlockingResult<@Nullable T> result;
    private final @Nullable Consumer<? super T> discard;

    private AwaitSubscriber(Lease lease, @Nullable Consumer<? super T> discard) {
        this.result = new BlockingResult<>(lease);
        this.discard = discard;
    }

    static <T> @Nullable T await(Lease lease, Mono<T> source, @Nullable Consumer<? super T> discard)
            throws InterruptedException {
        if (Schedulers.isInNonBlockingThread()) {
            throw new IllegalStateException(
                    "await blocks, but " + Thread.currentThread().getName()
                            + " is a non-blocking Reactor thread; use bind there, or await inside blockingMono");
        }
        return new AwaitSubscriber<T>(lease, discard).await(lease, source);
    }

    /** The source is bound to the caller's lease. The result's own closes with the value, and would end shared work. */
    @SuppressWarnings("unchecked") // the hook refuses a nested binding's value of another type by failing to cast it
    private @Nullable T await(Lease lease, Mono<T> source) throws InterruptedException {
        if (result.start()) {
            BoundMonoSubscriber<T> bound = new BoundMonoSubscriber<T>(this, lease, null) {
                @Override
                void discard(T value) {
                    release(value);
                }
            };
            if (discard != null) {
                bound.binding.onLateValue((Consumer<Object>) discard);
            }
            try (Registration nested = result.enclose()) {
                bound.start(same -> source);
            }
        }
        return result.await();
    }

    /** With automatic propagation the source sees this thread's thread-locals, as it does under {@code block()}. */
    private static Context capturedThreadLocals() {
        return AutomaticPropagation.mayBeOn() ? AutomaticPropagation.capture() : Context.empty();
    }

    @Override
    public Context currentContext() {
        return context;
    }

    @Override
    public void onSubscribe(Subscription subscription) {
        result.onStop(subscription::cancel);
        subscription.request(Long.MAX_VALUE);
    }

    @Override
    public void onNext(T value) {
        if (!result.succeed(value)) {
            release(value);
        }
    }

    @Override
    public void onComplete() {
        result.succeed(null); // loses to a value
    }

    @Override
    public void onError(Throwable error) {
        if (!result.fail(error)) {
            BoundSubscriber.dropUnlessProvoked(error, context);
        }
    }

    private void release(T value) {
        try {
            if (discard != null) {
                discard.accept(value);
            }
        } catch (Throwable error) {
            LeaseErrors.report(error);
        }
    }
}
