package dev.lease.tck;

import static dev.lease.tck.Fault.ABANDONS_RUNNING_WORK;
import static dev.lease.tck.Fault.ATTACHES_THE_CANCELLATION_AFTER_SUBSCRIBING;
import static dev.lease.tck.Fault.CALLS_BACK_OFF_THE_EVENT_LOOP;
import static dev.lease.tck.Fault.CANCELS_SHARED_WORK;
import static dev.lease.tck.Fault.CANCELS_SHARED_WORK_AT_THE_DEADLINE;
import static dev.lease.tck.Fault.CANCELS_THE_CHILD_AND_NOT_THE_BINDING;
import static dev.lease.tck.Fault.CANCELS_THE_SOURCE_TWICE;
import static dev.lease.tck.Fault.CHECKS_THE_LEASE_ONLY_AT_ASSEMBLY;
import static dev.lease.tck.Fault.CHECKS_THE_LEASE_ONLY_WHEN_THE_WORK_SIGNALS;
import static dev.lease.tck.Fault.DOES_NOT_CANCEL_THE_SOURCE;
import static dev.lease.tck.Fault.DOES_NOT_STOP_THE_WORK_ON_ITS_OWN_TIMEOUT;
import static dev.lease.tck.Fault.DOES_NOT_STOP_THE_WORK_ON_SHUTDOWN;
import static dev.lease.tck.Fault.ENDS_THE_PARENT_WHEN_THE_FUNCTION_THROWS;
import static dev.lease.tck.Fault.FAILS_BEFORE_IT_SUBSCRIBES;
import static dev.lease.tck.Fault.FORGETS_A_STOP_THAT_PRECEDES_THE_SUBSCRIPTION;
import static dev.lease.tck.Fault.IGNORES_A_CANCEL_BEFORE_THE_SOURCE_ANSWERS;
import static dev.lease.tck.Fault.IGNORES_A_CANCEL_INSIDE_ON_SUBSCRIBE;
import static dev.lease.tck.Fault.IGNORES_A_NATIVE_CANCEL;
import static dev.lease.tck.Fault.LEAKS_A_LISTENER;
import static dev.lease.tck.Fault.LEAKS_A_LISTENER_ON_ITS_OWN_TIMEOUT;
import static dev.lease.tck.Fault.LEAKS_A_TIMER;
import static dev.lease.tck.Fault.LEAKS_A_TIMER_ON_A_NATIVE_CANCEL;
import static dev.lease.tck.Fault.LEAVES_THE_CHILD_OPEN_AFTER_AN_EMPTY_RESULT;
import static dev.lease.tck.Fault.LEAVES_THE_CHILD_OPEN_WHEN_THE_FUNCTION_THROWS;
import static dev.lease.tck.Fault.LISTENS_ONLY_ONCE_THE_SOURCE_ANSWERS;
import static dev.lease.tck.Fault.LISTENS_ONLY_ONCE_THE_TASK_RUNS;
import static dev.lease.tck.Fault.NEVER_CLOSES_THE_CHILD;
import static dev.lease.tck.Fault.PASSES_A_SECOND_CANCEL_ON;
import static dev.lease.tck.Fault.PASSES_ITEMS_UNTIL_ITS_LISTENER_RUNS;
import static dev.lease.tck.Fault.PASSES_THE_SOURCES_SUBSCRIPTION_ON_TOO;
import static dev.lease.tck.Fault.REMEMBERS_A_FAILURE;
import static dev.lease.tck.Fault.SENDS_AN_EXPIRED_CALL;
import static dev.lease.tck.Fault.STARTS_UNDER_AN_ENDED_LEASE;
import static dev.lease.tck.Fault.STARTS_UNDER_A_CLOSED_LEASE;
import static dev.lease.tck.Fault.STOPS_THE_WORK_AFTER_FAILING_THE_CONSUMER;
import static dev.lease.tck.Fault.SWALLOWS_WHAT_THE_FUNCTION_THROWS;
import static dev.lease.tck.Fault.WRAPS_WHAT_THE_FUNCTION_THROWS;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.spi.Binding;
import dev.lease.tck.Driver.Shape;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;

/**
 * One run of an adapter for any shape of work: how it starts and is stopped. It and its parts are correct, but for the
 * lines that name its one fault.
 */
final class FaultyRun implements Flow.Subscriber<String>, Flow.Subscription {
    final Driver driver;
    final FaultyAssembly assembly;
    final CancellableLease child;
    final Binding binding;
    final FaultyDemand demand;
    final FaultySignals signals;
    volatile boolean cancelled;

    private final Fault fault;
    private final Probe probe;
    private final Receiver receiver;
    private final Reason cancelReason;
    private final CompletableFuture<Runnable> stop = new CompletableFuture<>();
    private final CompletableFuture<Boolean> over = new CompletableFuture<>();
    private volatile boolean subscribing;
    private volatile boolean subscribed;

    FaultyRun(Driver driver, FaultyAssembly assembly, Receiver receiver, Reason cancelReason) {
        this.driver = driver;
        this.assembly = assembly;
        this.fault = assembly.fault;
        this.probe = assembly.probe;
        this.receiver = receiver;
        this.cancelReason = cancelReason;
        this.child = assembly.child();
        this.demand = new FaultyDemand(fault);
        this.signals = new FaultySignals(this, receiver);
        this.binding = fault == NEVER_CLOSES_THE_CHILD || fault == LEAVES_THE_CHILD_OPEN_AFTER_AN_EMPTY_RESULT
                ? Binding.observing(child, signals::onEnded)
                : Binding.owning(child, signals::onEnded);
    }

    void start() {
        if (fault == FAILS_BEFORE_IT_SUBSCRIBES) {
            binding.check();
        }
        subscribeConsumer();
        takeWhatMayLeak();
        if (fault == REMEMBERS_A_FAILURE && assembly.lastFailure != null) {
            signals.onError(assembly.lastFailure);
        } else if ((listensLate() ? binding.check() : binding.start()) || startsRegardless()) {
            try (Registration nested = enclose()) {
                startWork(
                        driver.has(Capability.SAME_PROCESS)
                                ? assembly.leaseForWork(child)
                                : assembly.leaseAcrossWire(child));
            }
        }
    }

    boolean startsRegardless() {
        return fault == STARTS_UNDER_AN_ENDED_LEASE
                || fault == SENDS_AN_EXPIRED_CALL
                || (fault == CHECKS_THE_LEASE_ONLY_AT_ASSEMBLY && assembly.activeAtAssembly)
                || (fault == STARTS_UNDER_A_CLOSED_LEASE && endedAs(Reason.CLOSED))
                || !driver.has(Capability.COLD_START);
    }

    boolean endedAs(Reason reason) {
        return child.ending().filter(ending -> ending.reason() == reason).isPresent();
    }

    boolean hasTimedOutByItself() {
        return endedAs(Reason.TIMED_OUT) && assembly.parent.isActive();
    }

    /** Tells it that the consumer is about to get a terminal signal. */
    void terminating() {
        over.complete(true);
    }

    void failWhoeverWon(Throwable error) {
        binding.finish();
        receiver.onError(error);
    }

    void endParent() {
        ((CancellableLease) assembly.parent).cancel();
    }

    @Override
    public void onSubscribe(Flow.Subscription subscription) {
        if (fault == LISTENS_ONLY_ONCE_THE_SOURCE_ANSWERS) {
            binding.start();
        } else if (fault == PASSES_THE_SOURCES_SUBSCRIPTION_ON_TOO) {
            receiver.onCancellable(this::cancel);
        }
        if (fault == Fault.ATTACHES_THE_CANCELLATION_AFTER_THE_FIRST_REQUEST) {
            demand.connect(subscription);
            stopWith(subscription::cancel);
            return;
        }
        if (fault != ATTACHES_THE_CANCELLATION_AFTER_SUBSCRIBING
                && !(fault == Fault.MISSES_A_RESULTS_LATE_SUBSCRIPTION && subscribed)
                && (fault != FORGETS_A_STOP_THAT_PRECEDES_THE_SUBSCRIPTION || binding.isOpen())) {
            stopWith(subscription::cancel);
        }
        demand.connect(subscription);
    }

    @Override
    public void onNext(String item) {
        signals.onItem(item);
    }

    @Override
    public void onComplete() {
        signals.onValue(null);
    }

    @Override
    public void onError(Throwable error) {
        signals.onError(error);
    }

    @Override
    public void request(long count) {
        if (count > 0) {
            demand.request(count);
        } else if (fault != Fault.IGNORES_A_REQUEST_FOR_NOTHING) {
            LeaseErrors.report(new IllegalArgumentException("a request for " + count));
        }
    }

    @Override
    public void cancel() {
        if (fault == IGNORES_A_NATIVE_CANCEL
                || (fault == IGNORES_A_CANCEL_INSIDE_ON_SUBSCRIBE && subscribing)
                || (fault == IGNORES_A_CANCEL_BEFORE_THE_SOURCE_ANSWERS && !subscribing && !stop.isDone())) {
            return;
        }
        if (fault == PASSES_A_SECOND_CANCEL_ON && cancelled) {
            stop.getNow(() -> {}).run();
        }
        cancelled = true;
        if (fault == CANCELS_THE_CHILD_AND_NOT_THE_BINDING) {
            child.cancel();
        } else if (binding.cancel(cancelReason, null) && fault != LEAKS_A_TIMER_ON_A_NATIVE_CANCEL) {
            over.complete(true);
        }
    }

    /** Nesting would make up for some of the other faults. */
    private Registration enclose() {
        if (fault == null) {
            binding.onLateValue(value -> probe.discard((String) value));
        }
        return fault == null || fault == Fault.KEEPS_ITS_HOOK_TO_ITSELF ? binding.enclose() : () -> false;
    }

    private void subscribeConsumer() {
        subscribing = true;
        if (driver.shape() == Shape.STREAM) {
            receiver.onSubscribe(this);
        } else if (driver.hasConsumer()) {
            receiver.onCancellable(this::cancel);
        }
        subscribing = false;
        if (fault == CALLS_BACK_OFF_THE_EVENT_LOOP) {
            CompletableFuture.runAsync(receiver::expectSignalsOnThisThread, task -> Daemons.start("loop", task))
                    .join();
        }
    }

    private void takeWhatMayLeak() {
        if (fault == null || fault == Fault.KEEPS_ITS_WORKER_AFTER_A_NATIVE_CANCEL) {
            Registration worker = probe.borrow("a worker");
            var unused = over.thenRun(() -> {
                if (fault == null || !cancelled) {
                    worker.close();
                }
            });
        }
        if (fault == LEAKS_A_LISTENER || fault == LEAKS_A_LISTENER_ON_ITS_OWN_TIMEOUT) {
            Registration listener = assembly.parent.onEnd(ending -> binding.check());
            var unused = over.thenRun(() -> {
                if (fault != LEAKS_A_LISTENER && !hasTimedOutByItself()) {
                    listener.remove();
                }
            });
        } else if (fault == LEAKS_A_TIMER || fault == LEAKS_A_TIMER_ON_A_NATIVE_CANCEL) {
            child.deadline().ifPresent(deadline -> {
                Registration timer = child.clock().schedule(deadline.nanoTime(), binding::check);
                var unused = over.thenRun(() -> {
                    if (fault != LEAKS_A_TIMER) {
                        timer.remove();
                    }
                });
            });
        }
    }

    private boolean listensLate() {
        return fault == CHECKS_THE_LEASE_ONLY_WHEN_THE_WORK_SIGNALS
                || (fault == LISTENS_ONLY_ONCE_THE_SOURCE_ANSWERS && driver.shape() == Shape.STREAM)
                || (fault == LISTENS_ONLY_ONCE_THE_TASK_RUNS && driver.shape() == Shape.BLOCKING);
    }

    private void startWork(Lease lease) {
        if (driver.shape() == Shape.BLOCKING) {
            new FaultyTask(this, lease).submit();
            return;
        }
        try {
            probe.enter(lease);
        } catch (RuntimeException | Error thrown) {
            functionThrew(thrown);
            return;
        }
        if (driver.shape() == Shape.STREAM) {
            probe.publisher(lease).subscribe(this);
            if (fault == ATTACHES_THE_CANCELLATION_AFTER_SUBSCRIBING) {
                demand.whenConnected(subscription -> stopWith(subscription::cancel));
            }
        } else if (fault == Fault.MISSES_A_RESULTS_LATE_SUBSCRIPTION) {
            demand.request(1);
            probe.publisher(lease).subscribe(this);
            subscribed = true;
        } else if (fault == Fault.ATTACHES_A_RESULTS_CANCELLATION_AFTER_SUBSCRIBING) {
            Work work = probe.begin(lease);
            work.reportTo(signals::onValue, signals::onError);
            stopWith(work::stop);
        } else {
            Work work = probe.begin(lease);
            stopWith(work::stop);
            work.reportTo(signals::onValue, signals::onError);
        }
    }

    private void functionThrew(Throwable thrown) {
        if (fault == LEAVES_THE_CHILD_OPEN_WHEN_THE_FUNCTION_THROWS) {
            receiver.onError(thrown);
        } else if (fault == Fault.FORWARDS_WHAT_THE_FUNCTION_THROWS_AFTER_THE_ENDING) {
            failWhoeverWon(thrown);
        } else if (fault != SWALLOWS_WHAT_THE_FUNCTION_THROWS) {
            signals.onError(fault == WRAPS_WHAT_THE_FUNCTION_THROWS ? new IllegalStateException(thrown) : thrown);
        }
        if (fault == ENDS_THE_PARENT_WHEN_THE_FUNCTION_THROWS) {
            endParent();
        }
    }

    private void stopWith(Runnable action) {
        stop.complete(action);
        if (fault == CANCELS_THE_SOURCE_TWICE) {
            child.onEnd(ending -> action.run());
        }
        if (fault == STOPS_THE_WORK_AFTER_FAILING_THE_CONSUMER || fault == PASSES_ITEMS_UNTIL_ITS_LISTENER_RUNS) {
            var unused = over.thenRun(action);
        } else if (fault != DOES_NOT_CANCEL_THE_SOURCE && (fault != ABANDONS_RUNNING_WORK || binding.isOpen())) {
            binding.onStop(() -> {
                if (stopsTheWork()) {
                    action.run();
                }
            });
        }
    }

    private boolean stopsTheWork() {
        if (!driver.has(Capability.OWNERSHIP)) {
            return fault == CANCELS_SHARED_WORK
                    || (fault == CANCELS_SHARED_WORK_AT_THE_DEADLINE && endedAs(Reason.TIMED_OUT));
        }
        return !(fault == DOES_NOT_STOP_THE_WORK_ON_ITS_OWN_TIMEOUT && hasTimedOutByItself())
                && !(fault == DOES_NOT_STOP_THE_WORK_ON_SHUTDOWN && endedAs(Reason.SHUTDOWN));
    }
}
