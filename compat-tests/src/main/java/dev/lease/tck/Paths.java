package dev.lease.tck;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.COLD_START;
import static dev.lease.tck.Capability.EXECUTOR;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.OWNERSHIP;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.tck.Driver.Shape;
import dev.lease.tck.Terms.Caller;
import dev.lease.tck.Terms.Timeout;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The table of the ways that a run can go: how it ends, for what reason, when, through which overload, and what the
 * work does afterwards.
 *
 * <p>Every stop meets every moment, and mid-run the four main stops meet every late outcome. The full product with the
 * overloads and kinds of lease would be thousands of rows, so those take turns where they are not crossed outright.
 */
final class Paths {
    private static final List<Stop> EVERY_STOP = List.of(Stop.values());
    private static final List<Stop> MAIN_STOPS =
            List.of(Stop.CANCELLED, Stop.DEADLINE, Stop.OWN_TIMEOUT, Stop.NATIVE_CANCEL);
    private static final List<Outcome> EVERY_OUTCOME = List.of(Outcome.values());
    private static final List<Outcome> LATE_OUTCOMES =
            EVERY_OUTCOME.stream().filter(Outcome::isJudgedWhenLate).toList();
    private static final List<Outcome> MAIN_OUTCOMES = List.of(Outcome.VALUE, Outcome.FAILURE, Outcome.ENDING);
    private static final List<Timeout> OVERLOADS = List.of(Timeout.NONE, Timeout.SHORTER);

    private final Driver driver;
    private final Set<Scene> rows = new LinkedHashSet<>();
    private int turn;

    private Paths(Driver driver) {
        this.driver = driver;
    }

    /** The rows that the driver can take. */
    static List<Scene> of(Driver driver) {
        Paths table = new Paths(driver);
        table.addFinishes();
        table.addFailuresToStart();
        table.addStops();
        return List.copyOf(table.rows);
    }

    private void addFinishes() {
        for (Outcome outcome : EVERY_OUTCOME) {
            for (Timeout timeout : OVERLOADS) {
                finish(outcome, Finish.When.LATER, new Terms(Caller.TIMED, timeout));
                finish(outcome, Finish.When.AT_ONCE, new Terms(Caller.UNTIMED, timeout));
            }
        }
        for (Timeout timeout : List.of(Timeout.LONGER, Timeout.ENDLESS)) {
            finish(Outcome.VALUE, Finish.When.LATER, new Terms(Caller.TIMED, timeout));
        }
        for (Timeout timeout : OVERLOADS) {
            finish(Outcome.VALUE, Finish.When.LATER, new Terms(Caller.BACKGROUND, timeout));
        }
        finish(Outcome.EMPTY, Finish.When.STALLED, new Terms(Caller.TIMED, Timeout.NONE));
        finish(Outcome.FAILURE, Finish.When.STALLED, new Terms(Caller.TIMED, Timeout.NONE));
    }

    private void addFailuresToStart() {
        for (FailedStart.Cause cause : FailedStart.Cause.values()) {
            for (Timeout timeout : OVERLOADS) {
                FailedStart row = new FailedStart(cause, fitted(new Terms(Caller.TIMED, timeout)));
                if (row.claim().binds(driver)) {
                    rows.add(row);
                    addLateFailuresToStart(cause, timeout);
                }
            }
        }
    }

    private void addLateFailuresToStart(FailedStart.Cause cause, Timeout timeout) {
        List<Stop> stops = timeout == Timeout.NONE
                ? List.of(Stop.CANCELLED, Stop.CLOSED, Stop.DEADLINE)
                : List.of(Stop.OWN_TIMEOUT);
        for (Stop stop : stops) {
            if (canBeStopped(stop)) {
                rows.add(new LateFailedStart(cause, stop, new Terms(Caller.TIMED, timeout)));
            }
        }
    }

    private void addStops() {
        for (Moment moment : Moment.values()) {
            for (Stop stop : EVERY_STOP) {
                stop(stop, moment, MAIN_OUTCOMES.get(turn % MAIN_OUTCOMES.size()), nextTerms());
            }
            for (Stop stop : MAIN_STOPS) {
                for (Timeout timeout : OVERLOADS) {
                    stop(stop, moment, Outcome.VALUE, new Terms(Caller.UNTIMED, timeout));
                }
                stop(stop, moment, Outcome.FAILURE, nextTerms());
                if (moment.isAnsweredEarly()) {
                    stop(stop, moment, Outcome.EMPTY, nextTerms());
                    stop(stop, moment, Outcome.CANCELLATION, nextTerms());
                }
            }
            turn++;
        }
        for (Stop stop : MAIN_STOPS) {
            LATE_OUTCOMES.forEach(late -> stop(stop, Moment.MID_RUN, late, nextTerms()));
            turn++;
        }
        for (Timeout spent : List.of(Timeout.ZERO, Timeout.NEGATIVE)) {
            for (Caller caller : List.of(Caller.UNTIMED, Caller.TIMED)) {
                stop(Stop.OWN_TIMEOUT, Moment.BEFORE_ASSEMBLY, Outcome.VALUE, new Terms(caller, spent));
            }
        }
        if (driver.has(CHILD_LEASE)) {
            stop(Stop.NATIVE_CANCEL, Moment.MID_RUN, Outcome.VALUE, new Terms(Caller.BACKGROUND, Timeout.NONE));
        }
    }

    private Terms nextTerms() {
        turn++;
        return new Terms(turn / 2 % 2 == 0 ? Caller.UNTIMED : Caller.TIMED, OVERLOADS.get(turn % 2));
    }

    private Terms fitted(Terms terms) {
        return driver.has(TIMEOUT) ? terms : new Terms(terms.caller(), Timeout.NONE);
    }

    private void finish(Outcome outcome, Finish.When when, Terms terms) {
        boolean suits = switch (outcome) {
            case VALUE, FAILURE -> true;
            case EMPTY -> driver.has(SAME_PROCESS) && (driver.carriesEmpty() || when == Finish.When.LATER);
            case WRAPPED_CANCELLATION -> false; // a future would take the wrapper for its own
            default -> driver.has(SAME_PROCESS);
        };
        if (suits && driver.hasConsumer() && (when != Finish.When.STALLED || isLocalStream())) {
            rows.add(new Finish(outcome, when, fitted(terms)));
        }
    }

    private void stop(Stop stop, Moment moment, Outcome late, Terms wanted) {
        Terms terms = fitted(wanted);
        boolean spent = terms.timeout() == Timeout.ZERO || terms.timeout() == Timeout.NEGATIVE;
        if (stop == Stop.DEADLINE) {
            terms = new Terms(Caller.TIMED, terms.timeout() == Timeout.NONE ? Timeout.NONE : Timeout.LONGER);
        } else if (stop == Stop.OWN_TIMEOUT && !spent) {
            terms = new Terms(terms.caller(), Timeout.SHORTER);
        }
        if (canBeStopped(stop) && canBeAt(moment) && (spent || canMeet(stop, moment))) {
            boolean workStarts = !(moment.isQueued() || (moment.isBeforeStart() && driver.has(COLD_START)));
            boolean answers = workStarts && driver.hasConsumer() && canComeLate(late);
            rows.add(Cutoff.of(driver, stop, moment, answers ? late : Outcome.VALUE, terms));
        }
    }

    private boolean canBeStopped(Stop stop) {
        return stop.isNative() ? driver.has(NATIVE_CANCEL) : (stop != Stop.OWN_TIMEOUT || driver.has(TIMEOUT));
    }

    private boolean canBeAt(Moment moment) {
        return switch (moment) {
            case BEFORE_ASSEMBLY, BEFORE_START, STARTING, MID_RUN -> true;
            case QUEUED, QUEUED_OVERDUE -> driver.shape() == Shape.BLOCKING && driver.has(EXECUTOR);
            case IN_ON_SUBSCRIBE -> driver.hasConsumer() && driver.has(SAME_PROCESS);
            case BEFORE_ANSWER -> driver.hasConsumer() && driver.shape() != Shape.BLOCKING && driver.has(SAME_PROCESS);
            case STARTING_AND_ANSWERED, ANSWERED, OVERDUE -> driver.hasConsumer() && driver.has(SAME_PROCESS);
            case IN_ON_NEXT, STALLED -> driver.shape() == Shape.STREAM;
        };
    }

    private boolean canMeet(Stop stop, Moment moment) {
        if (moment.isBeforeStart()) {
            return stop.endsCaller();
        }
        if (moment == Moment.OVERDUE || moment == Moment.QUEUED_OVERDUE) {
            return stop.isTimed();
        }
        if (stop == Stop.OWN_TIMEOUT) {
            return moment != Moment.IN_ON_SUBSCRIBE; // the timeout may not have begun
        }
        if (stop.isNative() && moment != Moment.MID_RUN) {
            // Such a cancel may take effect later, and the scene must see when it has.
            return moment != Moment.STARTING_AND_ANSWERED
                    && driver.showsNativeStop()
                    && driver.has(OWNERSHIP)
                    && (driver.has(SAME_PROCESS) || moment != Moment.STARTING);
        }
        return true;
    }

    private boolean canComeLate(Outcome late) {
        return switch (late) {
            case EMPTY -> driver.has(SAME_PROCESS) && driver.carriesEmpty();
            case ERROR -> driver.has(SAME_PROCESS) && driver.shape() != Shape.BLOCKING;
            default -> true;
        };
    }

    private boolean isLocalStream() {
        return driver.shape() == Shape.STREAM && driver.has(SAME_PROCESS);
    }
}
