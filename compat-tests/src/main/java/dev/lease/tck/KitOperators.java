package dev.lease.tck;

import static dev.lease.tck.Capability.VALUE;

import dev.lease.Lease;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Operators for any driver, over launches. A binding is a run of the driver whose work starts the launch inside it, and
 * cancels that launch when it is stopped. Like those of a real runtime, these operators know nothing of leases.
 */
final class KitOperators implements Operators<Launch> {
    private final Driver driver;
    private final Supplier<Probe> probes;
    private final Timeline timeline;

    KitOperators(Driver driver, Supplier<Probe> probes, Timeline timeline) {
        this.driver = driver;
        this.probes = probes;
        this.timeline = timeline;
    }

    @Override
    public Launch work(Lease lease, Probe probe) {
        return receiver -> {
            Work work = probe.begin(lease);
            work.reportTo(receiver::onValue, receiver::onError);
            return work::stop;
        };
    }

    @Override
    public Launch bind(Lease lease, Function<Lease, Launch> inside) {
        return receiver -> {
            Probe probe = probes.get();
            probe.onBegin(work -> {
                Runnable cancel = inside.apply(work.lease).start(relay(work::succeed, work::fail));
                if (driver.signalsStop()) {
                    work.whenStopped(cancel);
                } else {
                    work.lease.onEnd(ending -> cancel.run());
                }
            });
            return driver.prepare(lease, probe).start(receiver);
        };
    }

    @Override
    public Launch retry(Launch source, BooleanSupplier again) {
        return receiver -> {
            Retry retry = new Retry(source, again, receiver);
            retry.attempt();
            return retry::cancel;
        };
    }

    @Override
    public Launch fallback(Launch source, String value) {
        return receiver -> source.start(relay(receiver::onValue, error -> receiver.onValue(value)));
    }

    @Override
    public Launch fanOut(Launch first, Launch second) {
        return receiver -> {
            CompletableFuture<Boolean> over = new CompletableFuture<>();
            AtomicInteger pending = new AtomicInteger(2);
            for (Launch branch : List.of(first, second)) {
                Runnable cancel = branch.start(relay(
                        value -> {
                            if (pending.decrementAndGet() == 0) {
                                receiver.onValue(value);
                            }
                        },
                        error -> {
                            if (pending.getAndSet(0) > 0) {
                                over.complete(true);
                                receiver.onError(error);
                            }
                        }));
                var unused = over.thenRun(cancel);
            }
            return () -> over.complete(true);
        };
    }

    @Override
    public Launch hop(Launch source, Executor executor) {
        return receiver -> {
            Receiver relay = relay(
                    value -> executor.execute(() -> receiver.onValue(value)),
                    error -> executor.execute(() -> receiver.onError(error)));
            CompletableFuture<Runnable> started = CompletableFuture.supplyAsync(() -> source.start(relay), executor);
            return () -> {
                var unused = started.thenAcceptAsync(Runnable::run, executor);
            };
        };
    }

    @Override
    public Launch launch(Launch source) {
        return source;
    }

    private Receiver relay(Consumer<String> onValue, Consumer<Throwable> onError) {
        Receiver relay = new Receiver(timeline);
        relay.afterTerminal = () -> relay.error()
                .ifPresentOrElse(
                        onError,
                        () -> onValue.accept(driver.has(VALUE) ? String.join(",", relay.values()) : Outcome.THE_VALUE));
        return relay;
    }

    /** Loops rather than recurses when an attempt fails as it starts, which is what lets a real retry spin. */
    private final class Retry {
        private final Launch source;
        private final BooleanSupplier again;
        private final Receiver receiver;
        private final AtomicInteger wanted = new AtomicInteger();
        private final AtomicBoolean cancelled = new AtomicBoolean();
        private volatile Runnable cancelAttempt = () -> {};

        Retry(Launch source, BooleanSupplier again, Receiver receiver) {
            this.source = source;
            this.again = again;
            this.receiver = receiver;
        }

        void attempt() {
            if (wanted.getAndIncrement() == 0) {
                do {
                    cancelAttempt = source.start(relay(receiver::onValue, this::failed));
                    if (cancelled.get()) {
                        cancelAttempt.run();
                    }
                } while (wanted.decrementAndGet() > 0);
            }
        }

        void cancel() {
            cancelled.set(true);
            cancelAttempt.run();
        }

        private void failed(Throwable error) {
            if (!cancelled.get() && again.getAsBoolean()) {
                attempt();
            } else {
                receiver.onError(error);
            }
        }
    }
}
