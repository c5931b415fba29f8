package dev.lease.tck;

import static dev.lease.tck.Fault.CLOSES_THE_CHILD_BEFORE_THE_VALUE_IS_OUT;
import static dev.lease.tck.Fault.COMPLETES_AFTER_THE_ENDING;
import static dev.lease.tck.Fault.COMPLETES_A_CUT_OFF_STREAM;
import static dev.lease.tck.Fault.COMPLETES_WHEN_THE_CALLER_IS_CLOSED;
import static dev.lease.tck.Fault.DELIVERS_BEFORE_IT_ASKS_THE_LEASE;
import static dev.lease.tck.Fault.DISCARDS_A_DELIVERED_VALUE;
import static dev.lease.tck.Fault.DISCARDS_ONLY_THE_FIRST_LATE_ITEM;
import static dev.lease.tck.Fault.ENDS_THE_PARENT_ON_ITS_OWN_TIMEOUT;
import static dev.lease.tck.Fault.FAILS_CONSUMERS_UNDER_ONE_LOCK;
import static dev.lease.tck.Fault.FAILS_ITS_OWN_TIMEOUT_WITH_A_TIMEOUT_EXCEPTION;
import static dev.lease.tck.Fault.FAILS_WITH_A_BARE_CANCELLATION_EXCEPTION;
import static dev.lease.tck.Fault.FAILS_WITH_THE_CAUSE_WHEN_A_SIBLING_FAILED;
import static dev.lease.tck.Fault.FORWARDS_A_LATE_OUTCOME;
import static dev.lease.tck.Fault.HANGS_ON_AN_EMPTY_RESULT;
import static dev.lease.tck.Fault.HOLDS_COMPLETION_BACK_FOR_DEMAND;
import static dev.lease.tck.Fault.KNOWS_NO_PROVOKED_IO_ERROR;
import static dev.lease.tck.Fault.LEAVES_THE_CHILD_OPEN_AFTER_AN_EMPTY_RESULT;
import static dev.lease.tck.Fault.LETS_THE_WORK_ANSWER_THE_ENDING;
import static dev.lease.tck.Fault.LOSES_A_LATE_VALUE;
import static dev.lease.tck.Fault.LOSES_A_VALUE_AFTER_A_NATIVE_CANCEL;
import static dev.lease.tck.Fault.LOSES_A_VALUE_AFTER_ITS_OWN_TIMEOUT;
import static dev.lease.tck.Fault.MISSES_A_DEADLINE_WHOSE_TIMER_IS_LATE;
import static dev.lease.tck.Fault.OVERLOOKS_AN_ERROR;
import static dev.lease.tck.Fault.PASSES_ITEMS_UNTIL_ITS_LISTENER_RUNS;
import static dev.lease.tck.Fault.QUEUES_THE_ENDING_BEHIND_DEMAND;
import static dev.lease.tck.Fault.REPORTS_A_DELIVERED_FAILURE;
import static dev.lease.tck.Fault.REPORTS_PROVOKED_ERRORS;
import static dev.lease.tck.Fault.REPORTS_THE_ENDING_OF_ITS_OWN_TIMEOUT;
import static dev.lease.tck.Fault.SAYS_NOTHING_OF_A_CLOSED_CALLER;
import static dev.lease.tck.Fault.SERIALISES_SIGNALS_WITH_A_LOCK;
import static dev.lease.tck.Fault.SIGNALS_THE_ENDING_DURING_AN_ITEM;
import static dev.lease.tck.Fault.SWALLOWS_A_FAILURE_THAT_LOOKS_PROVOKED;
import static dev.lease.tck.Fault.SWALLOWS_ERRORS_AFTER_A_NATIVE_CANCEL;
import static dev.lease.tck.Fault.SWALLOWS_LATE_ERRORS;
import static dev.lease.tck.Fault.TAKES_ANY_IO_EXCEPTION_FOR_PROVOKED;
import static dev.lease.tck.Fault.TAKES_AN_INNER_ENDING_FOR_ITS_OWN;
import static dev.lease.tck.Fault.TAKES_A_CANCEL_AFTER_THE_VALUE_FOR_AN_ABORT;
import static dev.lease.tck.Fault.TRUSTS_THE_ORDER_OF_LISTENERS;
import static dev.lease.tck.Fault.TURNS_A_FAILURE_INTO_A_CANCELLATION;
import static dev.lease.tck.Fault.WRAPS_A_CHECKED_FAILURE;
import static dev.lease.tck.Fault.WRAPS_A_FAILURE;
import static dev.lease.tck.Fault.WRAPS_A_FAILURE_AS_A_FUTURE_WOULD;
import static dev.lease.tck.Fault.WRAPS_THE_ENDING_AS_A_FUTURE_WOULD;

import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.Reason;
import dev.lease.spi.Cancellations;
import dev.lease.spi.SignalGate;
import dev.lease.spi.Suppressions;
import dev.lease.tck.Driver.Shape;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;

/** What a {@link FaultyRun} makes of the work's signals and of the ending. */
final class FaultySignals {
    private static final Object LOCK_OF_ALL_RUNS = new Object();

    private final FaultyRun run;
    private final Fault fault;
    private final Receiver receiver;
    private final SignalGate gate = new SignalGate();
    private final Object signalLock = new Object();
    private volatile boolean hasDiscarded;

    FaultySignals(FaultyRun run, Receiver receiver) {
        this.run = run;
        this.fault = run.assembly.fault;
        this.receiver = receiver;
    }

    void onItem(String item) {
        boolean delivered = (run.binding.isOpen() || fault == PASSES_ITEMS_UNTIL_ITS_LISTENER_RUNS) && gate.enter();
        if (delivered) {
            run.demand.spendOn(() -> signal(() -> receiver.onNext(item)));
            gate.exit();
        }
        handOver(item, delivered);
    }

    /** A null is an empty result, or the completion of a stream. */
    void onValue(String value) {
        if (fault == Fault.TRIPS_OVER_A_NULL_RESULT) {
            Objects.requireNonNull(value);
        }
        boolean empty = value == null && receiver.values().isEmpty();
        if ((fault == HANGS_ON_AN_EMPTY_RESULT && empty)
                || (fault == HOLDS_COMPLETION_BACK_FOR_DEMAND && run.demand.isSpent())) {
            return;
        }
        if (fault == TAKES_A_CANCEL_AFTER_THE_VALUE_FOR_AN_ABORT) {
            receiver.onValue(value);
            run.binding.finish();
            return;
        }
        if (deliversUnasked(() -> receiver.onValue(value))) {
            return;
        }
        if (fault == Fault.TRUSTS_AN_EARLIER_LOOK_AT_THE_LEASE && run.child.isActive()) {
            if (run.binding.finish()) {
                terminate(() -> receiver.onValue(value));
            }
            return;
        }
        boolean won = wins();
        if (!empty) {
            closeChildByHand();
        }
        if (won) {
            terminate(() -> receiver.onValue(value));
        } else if (fault == COMPLETES_AFTER_THE_ENDING && run.driver.shape() == Shape.STREAM) {
            receiver.onComplete();
        }
        if (value != null) {
            handOver(value, won);
        }
    }

    void onError(Throwable error) {
        run.assembly.lastFailure = error;
        if ((fault == SWALLOWS_A_FAILURE_THAT_LOOKS_PROVOKED && Cancellations.isProvoked(error))
                || (fault == OVERLOOKS_AN_ERROR && error instanceof Error)
                || deliversUnasked(() -> receiver.onError(error))) {
            return;
        }
        if (fault == TURNS_A_FAILURE_INTO_A_CANCELLATION
                || (fault == TAKES_AN_INNER_ENDING_FOR_ITS_OWN && error instanceof LeaseEndedException)) {
            run.child.cancel(error);
        } else if (run.binding.finish() || fault == FORWARDS_A_LATE_OUTCOME) {
            closeChildByHand();
            terminate(() -> receiver.onError(asDelivered(error)));
            if (fault == REPORTS_A_DELIVERED_FAILURE
                    || (fault == Fault.REPORTS_A_DELIVERED_ERROR && error instanceof Error)
                    || (fault == Fault.REPORTS_A_DELIVERED_REFUSAL && error instanceof RejectedExecutionException)) {
                LeaseErrors.report(error);
            }
        } else if (reportsLate(error)) {
            LeaseErrors.report(error);
        } else if (fault == Fault.REPORTS_WHAT_ONLY_EXPLAINS_THE_ENDING) {
            List.of(error.getSuppressed()).forEach(LeaseErrors::report);
        } else if (fault != Fault.DROPS_A_FAILED_CLOSE) {
            Suppressions.failuresOf(error).forEach(LeaseErrors::report);
        }
    }

    void onEnded(LeaseEndedException ended) {
        if (fault == COMPLETES_A_CUT_OFF_STREAM
                || (fault == COMPLETES_WHEN_THE_CALLER_IS_CLOSED && run.endedAs(Reason.CLOSED))) {
            terminate(receiver::onComplete);
        } else if (fault == FAILS_CONSUMERS_UNDER_ONE_LOCK) {
            synchronized (LOCK_OF_ALL_RUNS) {
                terminate(() -> receiver.onError(ended));
            }
        } else if (fault != LETS_THE_WORK_ANSWER_THE_ENDING
                && !(fault == QUEUES_THE_ENDING_BEHIND_DEMAND && run.demand.isSpent())
                && !(fault == SAYS_NOTHING_OF_A_CLOSED_CALLER && run.endedAs(Reason.CLOSED))) {
            terminate(() -> receiver.onError(asDeliveredEnding(ended)));
        }
        if (fault == ENDS_THE_PARENT_ON_ITS_OWN_TIMEOUT && run.hasTimedOutByItself()) {
            run.endParent();
        }
    }

    private boolean deliversUnasked(Runnable outcome) {
        if (fault != DELIVERS_BEFORE_IT_ASKS_THE_LEASE || !run.binding.isOpen()) {
            return false;
        }
        outcome.run();
        run.binding.cancel(Reason.CLOSED, null);
        return true;
    }

    private boolean wins() {
        if (fault == CLOSES_THE_CHILD_BEFORE_THE_VALUE_IS_OUT) {
            run.child.close();
        } else if (fault == TRUSTS_THE_ORDER_OF_LISTENERS) {
            return run.binding.cancel(Reason.CLOSED, null);
        } else if (fault == MISSES_A_DEADLINE_WHOSE_TIMER_IS_LATE) {
            return run.binding.isOpen() && run.binding.cancel(Reason.CLOSED, null);
        }
        return run.binding.finish() || fault == FORWARDS_A_LATE_OUTCOME || fault == LETS_THE_WORK_ANSWER_THE_ENDING;
    }

    private void closeChildByHand() {
        if (fault == LEAVES_THE_CHILD_OPEN_AFTER_AN_EMPTY_RESULT) {
            run.child.close();
        }
    }

    private Throwable asDelivered(Throwable error) {
        boolean checked = error instanceof Exception && !(error instanceof RuntimeException);
        if (fault == WRAPS_A_FAILURE || (fault == WRAPS_A_CHECKED_FAILURE && checked)) {
            return new RuntimeException(error);
        } else if ((fault == Fault.UNWRAPS_A_COMPLETION_EXCEPTION && error instanceof CompletionException)
                || (fault == Fault.UNWRAPS_AN_EXECUTION_EXCEPTION && error instanceof ExecutionException)) {
            return error.getCause();
        } else if (fault == Fault.TRANSLATES_A_TIMEOUT_EXCEPTION && error instanceof TimeoutException) {
            return new IllegalStateException("timed out");
        }
        return fault == WRAPS_A_FAILURE_AS_A_FUTURE_WOULD ? new CompletionException(error) : error;
    }

    private Throwable asDeliveredEnding(LeaseEndedException ended) {
        if (fault == FAILS_WITH_A_BARE_CANCELLATION_EXCEPTION) {
            return new CancellationException();
        } else if (fault == FAILS_ITS_OWN_TIMEOUT_WITH_A_TIMEOUT_EXCEPTION && run.hasTimedOutByItself()) {
            return new TimeoutException();
        } else if (fault == FAILS_WITH_THE_CAUSE_WHEN_A_SIBLING_FAILED && run.endedAs(Reason.SIBLING_FAILED)) {
            return ended.ending().cause().orElse(ended);
        }
        return fault == WRAPS_THE_ENDING_AS_A_FUTURE_WOULD
                ? new CompletionException(ended)
                : run.assembly.exception(ended);
    }

    private boolean reportsLate(Throwable error) {
        if (Cancellations.isProvoked(error)) {
            return fault == REPORTS_PROVOKED_ERRORS
                    || (fault == KNOWS_NO_PROVOKED_IO_ERROR && error instanceof UncheckedIOException)
                    || (fault == REPORTS_THE_ENDING_OF_ITS_OWN_TIMEOUT
                            && error instanceof LeaseEndedException
                            && run.hasTimedOutByItself());
        }
        return fault != SWALLOWS_LATE_ERRORS
                && !(fault == SWALLOWS_ERRORS_AFTER_A_NATIVE_CANCEL && run.cancelled)
                && !(fault == TAKES_ANY_IO_EXCEPTION_FOR_PROVOKED && error instanceof IOException);
    }

    private void handOver(String value, boolean delivered) {
        boolean lost = fault == LOSES_A_LATE_VALUE
                || (fault == LOSES_A_VALUE_AFTER_ITS_OWN_TIMEOUT && run.hasTimedOutByItself())
                || (fault == LOSES_A_VALUE_AFTER_A_NATIVE_CANCEL && run.cancelled)
                || (fault == DISCARDS_ONLY_THE_FIRST_LATE_ITEM && hasDiscarded);
        if (delivered ? fault == DISCARDS_A_DELIVERED_VALUE : !lost) {
            hasDiscarded = true;
            run.assembly.probe.discard(value);
        }
    }

    private void terminate(Runnable terminal) {
        run.terminating();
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
