package dev.lease.tck;

import static dev.lease.tck.Fault.CLEARS_ANY_INTERRUPT;
import static dev.lease.tck.Fault.CLEARS_ANY_INTERRUPT_AFTER_A_FAILURE;
import static dev.lease.tck.Fault.DOES_NOT_INTERRUPT_ON_ITS_OWN_TIMEOUT;
import static dev.lease.tck.Fault.GIVES_THE_WORK_A_LEASE_THAT_NEVER_ENDS;
import static dev.lease.tck.Fault.INTERRUPTS_LATE;
import static dev.lease.tck.Fault.INTERRUPTS_ON_A_NATIVE_CANCEL;
import static dev.lease.tck.Fault.INTERRUPTS_UNASKED;
import static dev.lease.tck.Fault.LEAVES_ITS_INTERRUPT_SET;
import static dev.lease.tck.Fault.LEAVES_THE_LEASE_CURRENT_AFTER_A_FAILURE;
import static dev.lease.tck.Fault.LISTENS_ONLY_ONCE_THE_TASK_RUNS;
import static dev.lease.tck.Fault.MAKES_THE_CALLERS_LEASE_CURRENT;
import static dev.lease.tck.Fault.MISSES_A_DEADLINE_WHOSE_TIMER_IS_LATE_IN_THE_QUEUE;
import static dev.lease.tck.Fault.NEVER_INTERRUPTS;
import static dev.lease.tck.Fault.RUNS_A_TASK_THAT_ENDED_IN_THE_QUEUE;
import static dev.lease.tck.Fault.RUNS_A_TASK_THAT_WAS_CANCELLED_IN_THE_QUEUE;
import static dev.lease.tck.Fault.SETS_NO_CURRENT_LEASE;
import static dev.lease.tck.Fault.STAYS_BOUND_AFTER_A_REFUSAL;
import static dev.lease.tck.Fault.SWALLOWS_A_REFUSAL;
import static dev.lease.tck.Fault.WAITS_FOR_THE_TASK_IN_A_LISTENER;

import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.spi.InterruptFence;
import java.time.Duration;
import java.util.concurrent.RejectedExecutionException;

/** How a {@link FaultyRun} runs a blocking task. */
final class FaultyTask {
    private static final Duration LONG_ENOUGH = Duration.ofSeconds(10);

    private final FaultyRun run;
    private final Fault fault;
    private final Probe probe;
    private final Lease lease;

    FaultyTask(FaultyRun run, Lease lease) {
        this.run = run;
        this.fault = run.assembly.fault;
        this.probe = run.assembly.probe;
        this.lease = lease;
    }

    void submit() {
        try {
            probe.executor().execute(this::runTask);
        } catch (RejectedExecutionException refusal) {
            if (fault == STAYS_BOUND_AFTER_A_REFUSAL) {
                throw refusal;
            } else if (fault == Fault.FORWARDS_A_REFUSAL_AFTER_THE_ENDING) {
                run.failWhoeverWon(refusal);
            } else if (fault != SWALLOWS_A_REFUSAL) {
                run.signals.onError(refusal);
            }
            return;
        }
        if (fault == WAITS_FOR_THE_TASK_IN_A_LISTENER) {
            run.binding.onStop(() -> Patience.until(LONG_ENOUGH, () -> probe.executor.finished.get() > 0));
        } else if (fault == GIVES_THE_WORK_A_LEASE_THAT_NEVER_ENDS) {
            // The fault shows only in a task that has left the queue.
            Patience.until(Duration.ofMillis(20), () -> probe.executor.finished.get() > 0 || !probe.works.isEmpty());
        }
    }

    private void runTask() {
        if (fault == Fault.CLEARS_ANY_INTERRUPT_BEFORE_THE_TASK) {
            Thread.interrupted();
        }
        if (!leavesTheQueue()) {
            return;
        }
        String value;
        try (Registration guard = guard()) {
            value = callWithLeaseCurrent();
        } catch (Throwable error) {
            if (fault == CLEARS_ANY_INTERRUPT_AFTER_A_FAILURE) {
                Thread.interrupted();
            }
            run.signals.onError(error);
            return;
        }
        run.signals.onValue(value);
    }

    private boolean leavesTheQueue() {
        if (fault == MISSES_A_DEADLINE_WHOSE_TIMER_IS_LATE_IN_THE_QUEUE) {
            return run.binding.isOpen();
        }
        return (fault == LISTENS_ONLY_ONCE_THE_TASK_RUNS ? run.binding.start() : run.binding.check())
                || run.startsRegardless()
                || fault == RUNS_A_TASK_THAT_ENDED_IN_THE_QUEUE
                || (fault == RUNS_A_TASK_THAT_WAS_CANCELLED_IN_THE_QUEUE && run.cancelled);
    }

    private String callWithLeaseCurrent() throws Exception {
        if (fault == SETS_NO_CURRENT_LEASE) {
            return probe.block(lease);
        } else if (fault == LEAVES_THE_LEASE_CURRENT_AFTER_A_FAILURE) {
            Registration current = lease.makeCurrent();
            String value = probe.block(lease);
            current.close();
            return value;
        }
        return (fault == MAKES_THE_CALLERS_LEASE_CURRENT ? run.assembly.parent : lease)
                .call(() -> probe.block(probe.enter(lease)));
    }

    private Registration guard() {
        Thread thread = Thread.currentThread();
        if (fault == INTERRUPTS_LATE) {
            run.assembly.parent.onEnd(ending -> thread.interrupt());
            return () -> false;
        } else if (fault == LEAVES_ITS_INTERRUPT_SET) {
            return run.child.onEnd(ending -> thread.interrupt());
        } else if (fault == Fault.INTERRUPTS_WITHOUT_A_FENCE) {
            Registration listener = run.child.onEnd(ending -> thread.interrupt());
            return () -> listener.remove() || Thread.interrupted();
        } else if (fault == INTERRUPTS_ON_A_NATIVE_CANCEL) {
            return run.child.onEnd(ending -> {
                if (run.cancelled) {
                    thread.interrupt();
                }
            });
        } else if (fault == NEVER_INTERRUPTS
                || !(run.driver.has(Capability.INTERRUPT) || fault == INTERRUPTS_UNASKED)) {
            return () -> false;
        }
        boolean followsTheCaller = fault == DOES_NOT_INTERRUPT_ON_ITS_OWN_TIMEOUT
                && probe.timeout().isPresent();
        InterruptFence fence = InterruptFence.open(followsTheCaller ? run.assembly.parent : run.child);
        return () -> {
            fence.close();
            return fault == CLEARS_ANY_INTERRUPT && Thread.interrupted();
        };
    }
}
