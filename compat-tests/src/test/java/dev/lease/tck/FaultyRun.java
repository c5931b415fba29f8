package dev.lease.tck;

import static dev.lease.tck.Fault.ABANDONS_RUNNING_WORK;
import static dev.lease.tck.Fault.ATTACHES_THE_CANCELLATION_AFTER_SUBSCRIBING;
import static dev.lease.tck.Fault.CALLS_BACK_OFF_THE_EVENT_LOOP;
import static dev.lease.tck.Fault.CANCELS_SHARED_WORK;
import static dev.lease.tck.Fault.CANCELS_THE_SOURCE_TWICE;
import static dev.lease.tck.Fault.CHECKS_THE_LEASE_ONLY_WHEN_THE_WORK_SIGNALS;
import static dev.lease.tck.Fault.CLEARS_ANY_INTERRUPT;
import static dev.lease.tck.Fault.CLOSES_THE_CHILD_BEFORE_THE_VALUE_IS_OUT;
import static dev.lease.tck.Fault.COMPLETES_A_CUT_OFF_STREAM;
import static dev.lease.tck.Fault.DISCARDS_A_DELIVERED_VALUE;
import static dev.lease.tck.Fault.DOES_NOT_CANCEL_THE_SOURCE;
import static dev.lease.tck.Fault.FAILS_WITH_A_BARE_CANCELLATION_EXCEPTION;
import static dev.lease.tck.Fault.FORWARDS_A_LATE_OUTCOME;
import static dev.lease.tck.Fault.GIVES_THE_WORK_A_LEASE_THAT_NEVER_ENDS;
import static dev.lease.tck.Fault.IGNORES_A_NATIVE_CANCEL;
import static dev.lease.tck.Fault.INTERRUPTS_LATE;
import static dev.lease.tck.Fault.INTERRUPTS_UNASKED;
import static dev.lease.tck.Fault.LEAKS_A_LISTENER;
import static dev.lease.tck.Fault.LEAKS_A_TIMER;
import static dev.lease.tck.Fault.LEAVES_ITS_INTERRUPT_SET;
import static dev.lease.tck.Fault.LETS_THE_WORK_ANSWER_THE_ENDING;
import static dev.lease.tck.Fault.LOSES_A_LATE_VALUE;
import static dev.lease.tck.Fault.NEVER_CLOSES_THE_CHILD;
import static dev.lease.tck.Fault.NEVER_INTERRUPTS;
import static dev.lease.tck.Fault.QUEUES_THE_ENDING_BEHIND_DEMAND;
import static dev.lease.tck.Fault.REPORTS_PROVOKED_ERRORS;
import static dev.lease.tck.Fault.REQUESTS_EVERYTHING;
import static dev.lease.tck.Fault.RUNS_A_TASK_THAT_ENDED_IN_THE_QUEUE;
import static dev.lease.tck.Fault.SENDS_AN_EXPIRED_CALL;
import static dev.lease.tck.Fault.SERIALISES_SIGNALS_WITH_A_LOCK;
import static dev.lease.tck.Fault.SETS_NO_CURRENT_LEASE;
import static dev.lease.tck.Fault.SIGNALS_THE_ENDING_DURING_AN_ITEM;
import static dev.lease.tck.Fault.STARTS_UNDER_AN_ENDED_LEASE;
import static dev.lease.tck.Fault.SWALLOWS_LATE_ERRORS;
import static dev.lease.tck.Fault.TAKES_A_CANCEL_AFTER_THE_VALUE_FOR_AN_ABORT;
import static dev.lease.tck.Fault.TRUSTS_THE_ORDER_OF_LISTENERS;
import static dev.lease.tck.Fault.TURNS_A_FAILURE_INTO_A_CANCELLATION;
import static dev.lease.tck.Fault.WAITS_FOR_THE_TASK_IN_A_LISTENER;
import static dev.lease.tck.Fault.WRAPS_A_FAILURE;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import dev.lease.spi.InterruptFence;
import dev.lease.spi.SignalGate;
import dev.lease.tck.Driver.Shape;
import java.time.Duration;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicLong;

/** One run of an adapter for any shape of work. It is correct, but for the lines that name its one fault. */
final class FaultyRun implements Flow.Subscriber<String>, Flow.Subscription {
    private static final Duration LONG_ENOUGH = Duration.ofSeconds(10);

    private final Driver driver;
    private final FaultyAssembly assembly;
    private final Fault fault;
    private final Probe probe;
    private final Receiver receiver;
    private final CancellableLease child;
    private final Binding binding;
    private final SignalGate gate = new SignalGate();
    private final CompletableFuture<Flow.Subscription> source = new CompletableFuture<>();
    private final AtomicLong demand = new AtomicLong();
    private final Object signalLock = new Object();

    FaultyRun(Driver driver, FaultyAssembly assembly, Receiver receiver) {
        this.driver = driver;
        this.assembly = assembly;
        this.fault = assembly.fault;
        this.probe = assembly.probe;
        this.receiver = receiver;
        this.child = assembly.child();
        this.binding = fault == NEVER_CLOSES_THE_CHILD
                ? Binding.observing(child, this::onEnded)
                : Binding.owning(child, this::onEnded);
    }

    void start() {
        if (driver.shape() == Shape.STREAM) {
            receiver.onSubscribe(this);
        }
        if (fault == LEAKS_A_LISTENER) {
            assembly.parent.onEnd(ending -> binding.check());
        } else if (fault == LEAKS_A_TIMER) {
            child.clock().schedule(child.deadline().orElseThrow().nanoTime(), binding::check);
        } else if (fault == CALLS_BACK_OFF_THE_EVENT_LOOP) {
            CompletableFuture.runAsync(receiver::expectSignalsOnThisThread, task -> Daemons.start("loop", task))
                    .join();
        }
        boolean open = fault == CHECKS_THE_LEASE_ONLY_WHEN_THE_WORK_SIGNALS ? binding.check() : binding.start();
        if (open || startsRegardless()) {
            startWork(
                    driver.has(Capability.SAME_PROCESS)
                            ? assembly.leaseForWork(child)
                            : assembly.leaseAcrossWire(child));
        }
    }

    void cancel(Reason reason) {
        if (fault != IGNORES_A_NATIVE_CANCEL) {
            binding.cancel(reason, null);
        }
    }

    private boolean startsRegardless() {
        return fault == STARTS_UNDER_AN_ENDED_LEASE
                || fault == SENDS_AN_EXPIRED_CALL
                || !driver.has(Capability.COLD_START);
    }

    private void startWork(Lease lease) {
        switch (driver.shape()) {
            case RESULT, RESOURCE -> {
                Work work = probe.begin(lease);
                stopWith(work::stop);
                work.reportTo(this::onValue, this::onError);
            }
            case STREAM -> {
                probe.publisher(lease).subscribe(this);
                if (fault == ATTACHES_THE_CANCELLATION_AFTER_SUBSCRIBING) {
                    stopWith(source.join()::cancel);
                }
            }
            case BLOCKING -> {
                probe.executor().execute(() -> runTask(lease));
                if (fault == WAITS_FOR_THE_TASK_IN_A_LISTENER) {
                    binding.onStop(() -> Patience.until(LONG_ENOUGH, () -> probe.executor.finished.get() > 0));
                } else if (fault == GIVES_THE_WORK_A_LEASE_THAT_NEVER_ENDS) {
                    // The fault shows only in a task that has left the queue.
                    Patience.until(LONG_ENOUGH, () -> probe.executor.finished.get() > 0 || !probe.works.isEmpty());
                }
            }
        }
    }

    private void stopWith(Runnable stop) {
        boolean skipped = fault == DOES_NOT_CANCEL_THE_SOURCE || (fault == ABANDONS_RUNNING_WORK && !binding.isOpen());
        if (fault == CANCELS_THE_SOURCE_TWICE) {
            child.onEnd(ending -> stop.run());
        }
        if (!skipped && (driver.has(Capability.OWNERSHIP) || fault == CANCELS_SHARED_WORK)) {
            binding.onStop(stop);
        }
    }

    private void runTask(Lease lease) {
        if (binding.check() || startsRegardless() || fault == RUNS_A_TASK_THAT_ENDED_IN_THE_QUEUE) {
            String value;
            try (Registration guard = guard()) {
                value = fault == SETS_NO_CURRENT_LEASE ? probe.block(lease) : lease.call(() -> probe.block(lease));
            } catch (Exception error) {
                onError(error);
                return;
            }
            onValue(value);
        }
    }

    private Registration guard() {
        Thread thread = Thread.currentThread();
        if (fault == INTERRUPTS_LATE) {
            assembly.parent.onEnd(ending -> thread.interrupt());
            return () -> false;
        } else if (fault == LEAVES_ITS_INTERRUPT_SET) {
            return child.onEnd(ending -> thread.interrupt());
        } else if (fault == NEVER_INTERRUPTS || !(driver.has(Capability.INTERRUPT) || fault == INTERRUPTS_UNASKED)) {
            return () -> false;
        }
        InterruptFence fence = InterruptFence.open(child);
        return () -> {
            fence.close();
            return fault == CLEARS_ANY_INTERRUPT && Thread.interrupted();
        };
    }

    private void onValue(String value) {
        if (fault == TAKES_A_CANCEL_AFTER_THE_VALUE_FOR_AN_ABORT) {
            receiver.onValue(value);
            binding.finish();
        } else {
            handOver(value, succeed(() -> receiver.onValue(value)));
        }
    }

    @Override
    public void onSubscribe(Flow.Subscription subscription) {
        if (fault != ATTACHES_THE_CANCELLATION_AFTER_SUBSCRIBING) {
            stopWith(subscription::cancel);
        }
        source.complete(subscription);
    }

    @Override
    public void onNext(String item) {
        boolean delivered = binding.isOpen() && gate.enter();
        if (delivered) {
            demand.decrementAndGet();
            signal(() -> receiver.onNext(item));
            gate.exit();
        }
        handOver(item, delivered);
    }

    @Override
    public void onComplete() {
        succeed(receiver::onComplete);
    }

    @Override
    public void onError(Throwable error) {
        if (fault == TURNS_A_FAILURE_INTO_A_CANCELLATION) {
            child.cancel(error);
        } else if (binding.finish() || fault == FORWARDS_A_LATE_OUTCOME) {
            terminate(() -> receiver.onError(fault == WRAPS_A_FAILURE ? new RuntimeException(error) : error));
        } else if (fault != SWALLOWS_LATE_ERRORS
                && (fault == REPORTS_PROVOKED_ERRORS || !Cancellations.isProvoked(error))) {
            LeaseErrors.report(error);
        }
    }

    @Override
    public void request(long count) {
        demand.addAndGet(count);
        var unused = source.thenAccept(given -> given.request(fault == REQUESTS_EVERYTHING ? Long.MAX_VALUE : count));
    }

    @Override
    public void cancel() {
        cancel(Reason.CANCELLED);
    }

    private boolean succeed(Runnable success) {
        if (fault == CLOSES_THE_CHILD_BEFORE_THE_VALUE_IS_OUT) {
            child.close();
        }
        boolean won = fault == TRUSTS_THE_ORDER_OF_LISTENERS
                ? binding.cancel(Reason.CLOSED, null)
                : binding.finish() || fault == FORWARDS_A_LATE_OUTCOME || fault == LETS_THE_WORK_ANSWER_THE_ENDING;
        if (won) {
            terminate(success);
        }
        return won;
    }

    private void handOver(String value, boolean delivered) {
        if (delivered ? fault == DISCARDS_A_DELIVERED_VALUE : fault != LOSES_A_LATE_VALUE) {
            probe.discard(value);
        }
    }

    private void onEnded(LeaseEndedException ended) {
        if (fault == COMPLETES_A_CUT_OFF_STREAM) {
            terminate(receiver::onComplete);
        } else if (fault == FAILS_WITH_A_BARE_CANCELLATION_EXCEPTION) {
            terminate(() -> receiver.onError(new CancellationException()));
        } else if (fault != LETS_THE_WORK_ANSWER_THE_ENDING
                && !(fault == QUEUES_THE_ENDING_BEHIND_DEMAND && demand.get() == 0)) {
            terminate(() -> receiver.onError(assembly.exception(ended)));
        }
    }

    private void terminate(Runnable terminal) {
        if (fault == FORWARDS_A_LATE_OUTCOME
                || fault == SIGNALS_THE_ENDING_DURING_AN_ITEM
                || fault == SERIALISES_SIGNALS_WITH_A_LOCK) {
            signal(terminal);
        } else {
            gate.terminate(terminal);
        }
    }

    private void signal(Runnable signal) {
        if (fault == SERIALISES_SIGNALS_WITH_A_LOCK) {
            synchronized (signalLock) {
                signal.run();
            }
        } else {
            signal.run();
        }
    }
}
