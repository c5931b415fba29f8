package dev.lease.tck;

import static dev.lease.tck.Fault.ALWAYS_WAITS_FOR_A_CANCEL;
import static dev.lease.tck.Fault.DROPS_A_LATE_VALUE_FOR_WANT_OF_A_HOOK;
import static dev.lease.tck.Fault.NEVER_WAITS_FOR_A_CANCEL;
import static dev.lease.tck.Fault.WAITS_FOR_A_CANCEL_WITHOUT_LIMIT;

import dev.lease.Lease;
import dev.lease.spi.Binding;
import dev.lease.spi.Pipeline.Downstream;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;

/** A small stream runtime without demand, and an adapter for it that is correct but for the lines that name a fault. */
final class FaultyOperators implements StreamOperators<FaultyOperators.Source> {
    static final Set<Fault> FAULTS = EnumSet.of(
            ALWAYS_WAITS_FOR_A_CANCEL,
            NEVER_WAITS_FOR_A_CANCEL,
            WAITS_FOR_A_CANCEL_WITHOUT_LIMIT,
            Fault.DROPS_A_LATE_RESULT_FOR_WANT_OF_A_HOOK,
            DROPS_A_LATE_VALUE_FOR_WANT_OF_A_HOOK);

    interface Source {
        void subscribe(Sink sink);
    }

    /**
     * A subscriber.
     *
     * @param item takes each item
     * @param end takes the failure, or null for completion
     * @param cancel completes when the cancel has come this far
     * @param cancelling whether one is on its way from further out
     * @param outer the nearest binding further out, or null
     */
    record Sink(
            Consumer<String> item,
            Consumer<Throwable> end,
            CompletableFuture<Boolean> cancel,
            BooleanSupplier cancelling,
            Binding outer) {
        Sink endingWith(Consumer<Throwable> other) {
            return new Sink(item, other, cancel, cancelling, outer);
        }

        Sink cancelledBy(CompletableFuture<Boolean> other) {
            return new Sink(item, end, other, () -> cancel.isDone() || cancelling.getAsBoolean(), outer);
        }

        void onCancel(Runnable action) {
            var unused = cancel.thenRun(action);
        }
    }

    private final Fault fault;

    FaultyOperators(Fault fault) {
        this.fault = fault;
    }

    @Override
    public Source bind(Lease lease, Function<Lease, Source> work) {
        return bind(lease, work, null);
    }

    @Override
    public Source bind(Lease lease, Function<Lease, Source> work, Probe probe) {
        return sink -> {
            Binding binding = Binding.owning(
                    probe != null && probe.timeout().isPresent()
                            ? lease.withTimeout(probe.timeout().get())
                            : lease.withCancel(),
                    ended -> {
                        if (fault != WAITS_FOR_A_CANCEL_WITHOUT_LIMIT
                                || !sink.cancelling().getAsBoolean()) {
                            sink.end().accept(ended);
                        }
                    });
            binding.within(() -> waits(sink) ? Downstream.CANCELLING : Downstream.FINAL);
            if (sink.outer() != null) {
                binding.nestIn(sink.outer());
            }
            if (probe != null) {
                binding.onLateValue(value -> probe.discard((String) value));
            }
            sink.onCancel(binding::cancel);
            if (binding.start()) {
                CompletableFuture<Boolean> stop = new CompletableFuture<>();
                binding.onStop(() -> stop.complete(true));
                work.apply(binding.lease())
                        .subscribe(new Sink(
                                item -> pass(item, binding, sink),
                                error -> {
                                    if (binding.finish()) {
                                        sink.end().accept(error);
                                    }
                                },
                                stop,
                                binding::isStopped,
                                binding));
            }
        };
    }

    private boolean waits(Sink sink) {
        return fault == ALWAYS_WAITS_FOR_A_CANCEL
                || (fault != NEVER_WAITS_FOR_A_CANCEL && sink.cancelling().getAsBoolean());
    }

    private void pass(String item, Binding binding, Sink sink) {
        if (binding.isOpen()) {
            sink.item().accept(item);
        } else if (fault != DROPS_A_LATE_VALUE_FOR_WANT_OF_A_HOOK
                && fault != Fault.DROPS_A_LATE_RESULT_FOR_WANT_OF_A_HOOK) {
            binding.passOnLateValue(item);
        }
    }

    @Override
    public Source work(Lease lease, Probe probe) {
        return sink -> probe.publisher(lease).subscribe(new Flow.Subscriber<>() {
            @Override
            public void onSubscribe(Flow.Subscription subscription) {
                sink.onCancel(subscription::cancel);
                subscription.request(Long.MAX_VALUE);
            }

            @Override
            public void onNext(String item) {
                sink.item().accept(item);
            }

            @Override
            public void onError(Throwable error) {
                sink.end().accept(error);
            }

            @Override
            public void onComplete() {
                sink.end().accept(null);
            }
        });
    }

    @Override
    public Source retry(Source source, BooleanSupplier again) {
        return sink -> source.subscribe(sink.endingWith(error -> {
            if (error != null && again.getAsBoolean()) {
                retry(source, again).subscribe(sink);
            } else {
                sink.end().accept(error);
            }
        }));
    }

    @Override
    public Source fallback(Source source, String value) {
        return sink -> source.subscribe(sink.endingWith(error -> {
            if (error != null) {
                sink.item().accept(value);
            }
            sink.end().accept(null);
        }));
    }

    /** It ends as the first branch to end does. */
    @Override
    public Source fanOut(Source first, Source second) {
        return sink -> {
            CompletableFuture<Boolean> over = new CompletableFuture<>();
            sink.onCancel(() -> over.complete(true));
            Sink branch = sink.cancelledBy(over).endingWith(error -> {
                if (over.complete(true)) {
                    sink.end().accept(error);
                }
            });
            first.subscribe(branch);
            second.subscribe(branch);
        };
    }

    @Override
    public Source hop(Source source, Executor executor) {
        return cancelOn(subscribeOn(source, executor), executor);
    }

    @Override
    public Source subscribeOn(Source source, Executor executor) {
        return sink -> executor.execute(() -> source.subscribe(sink));
    }

    @Override
    public Source cancelOn(Source source, Executor executor) {
        return sink -> {
            CompletableFuture<Boolean> arrived = new CompletableFuture<>();
            sink.onCancel(() -> executor.execute(() -> arrived.complete(true)));
            source.subscribe(sink.cancelledBy(arrived));
        };
    }

    /** The one run is never cancelled. */
    @Override
    public Source share(Source source) {
        List<Sink> sinks = new CopyOnWriteArrayList<>();
        AtomicBoolean started = new AtomicBoolean();
        return sink -> {
            sinks.add(sink);
            sink.onCancel(() -> sinks.remove(sink));
            if (!started.getAndSet(true)) {
                source.subscribe(last(
                        item -> sinks.forEach(each -> each.item().accept(item)),
                        error -> sinks.forEach(each -> each.end().accept(error))));
            }
        };
    }

    @Override
    public Launch launch(Source source) {
        return receiver -> {
            Sink sink = last(receiver::onNext, error -> receiver.onOutcome(null, error));
            source.subscribe(sink);
            return () -> sink.cancel().complete(true);
        };
    }

    private static Sink last(Consumer<String> item, Consumer<Throwable> end) {
        return new Sink(item, end, new CompletableFuture<>(), () -> false, null);
    }
}
