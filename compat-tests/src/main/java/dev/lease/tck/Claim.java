package dev.lease.tck;

import static dev.lease.tck.Capability.BACKPRESSURE;
import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.COLD_START;
import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.EXECUTOR;
import static dev.lease.tck.Capability.INTERRUPT;
import static dev.lease.tck.Capability.LATE_ERRORS;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.OWNERSHIP;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.STOP_SIGNAL;
import static dev.lease.tck.Capability.TIMEOUT;
import static dev.lease.tck.Capability.VALUE;

import dev.lease.tck.Driver.Shape;
import java.util.List;
import java.util.function.Predicate;

/** What the scenes of a {@link Survey} assert. Each claim is one test, which fails if any scene finds it false. */
@SuppressWarnings("ImmutableEnumChecker") // the predicates have no state, and the lists are unmodifiable
enum Claim {
    NOT_STARTED(Rule.A1_1, "work does not start under a lease that has ended, however it ended", For.ALL, COLD_START),
    STOPPED_AT_ONCE(
            Rule.A1_1, "running work that is put under an ended lease is stopped at once", For.RUNNING_WORK, OWNERSHIP),
    NOT_DEQUEUED(Rule.A1_2, "a task that is stopped in the queue does not start", For.TASKS, EXECUTOR),
    STOPPED(Rule.A2_1, "every ending, at every moment, stops the work", For.ALL, OWNERSHIP),
    STOPPED_ONCE(
            Rule.A2_2, "the work is cancelled at most once on every path", For.ALL_BUT_TASKS, STOP_SIGNAL, OWNERSHIP),
    ONE_TERMINAL(Rule.A3_1, "every path gives at most one terminal signal, and nothing after it", For.OUTCOMES),
    GETS_ENDING(Rule.A3_2, "the consumer gets the ending, for every reason and at every moment", For.OUTCOMES),
    OWN_EXCEPTION(
            Rule.A3_3, "two runs under a lease that had ended get different exceptions", For.OUTCOMES, COLD_START),
    WITHOUT_DEMAND(Rule.A3_4, "the ending arrives without demand", For.STREAMS),
    NOT_COMPLETED(Rule.A3_5, "a stream that is cut off fails", For.STREAMS),
    SEES_DEADLINE(Rule.A4_3, "the work sees its caller's deadline on every path", For.ALL),
    SEES_VALUES(Rule.A4_4, "the work sees the values on every path", For.ALL, SAME_PROCESS),
    OWN_TIMEOUT(Rule.A4_5, "a timeout of any length is exact, and never extends the deadline", For.ALL, TIMEOUT),
    CURRENT(Rule.A4_6, "the task has its lease as the current one on every path", For.TASKS),
    CURRENT_RESTORED(Rule.A4_7, "no path leaves a lease current on the executor's thread", For.TASKS, EXECUTOR),
    CANCEL_STOPS(
            Rule.A5_1,
            "a native cancel, at every moment, stops the work",
            Driver::showsNativeStop,
            NATIVE_CANCEL,
            OWNERSHIP),
    CANCEL_ENDS_CHILD(
            Rule.A5_2,
            "a native cancel, at every moment, ends the child as CANCELLED",
            For.ALL,
            NATIVE_CANCEL,
            CHILD_LEASE),
    SPARES_CALLER(Rule.A5_3, "no path ends the caller's lease", For.ALL),
    CANCEL_IS_SILENT(
            Rule.A5_5, "a subscriber hears nothing of its own cancel", For.SOURCES, NATIVE_CANCEL, SAME_PROCESS),
    SUCCEEDS(Rule.A6_1, "the value arrives, whether it is ready at once or later", For.OUTCOMES),
    EMPTY_SUCCEEDS(Rule.A6_1, "a null or empty result arrives", For.OUTCOMES, SAME_PROCESS),
    FAILS(Rule.A6_2, "a failure arrives as itself, even one that looks like a cancellation", For.OUTCOMES),
    ERROR_ARRIVES(Rule.A6_2, "a Java Error arrives as itself", For.OUTCOMES, SAME_PROCESS),
    CLOSES_CHILD(Rule.A6_3, "every outcome ends the child as CLOSED", For.OUTCOMES, CHILD_LEASE),
    THROW_FAILS(
            Rule.A6_5, "a work function that throws fails the run", For.SOURCES, COLD_START, CHILD_LEASE, SAME_PROCESS),
    REFUSAL_FAILS(Rule.A6_5, "an executor that refuses the task fails the run", For.TASKS, EXECUTOR),
    NO_LISTENER(Rule.A7_1, "no path leaves a listener", For.ALL),
    NO_TIMER(Rule.A7_2, "no path leaves a timer", For.ALL),
    GIVES_BACK(Rule.A7_3, "no path keeps a worker or a place in a queue", For.ALL),
    HANDLED_ONCE(Rule.A8_1, "every value on every path is delivered or discarded, once", For.OUTCOMES, DISCARD, VALUE),
    NO_FALLBACK(
            Rule.A8_2, "work that answers before the adapter has heard of the ending does not succeed", For.OUTCOMES),
    NO_STRAY(Rule.A9_1, "no path sends a provoked error to a hook", For.OUTCOMES),
    LATE_ERROR_REPORTED(
            Rule.A9_2, "an unrelated error after any kind of stop is not swallowed", For.OUTCOMES, LATE_ERRORS),
    FAILURE_NOT_REPORTED(Rule.A9_3, "a failure that was delivered reaches no hook", For.OUTCOMES, SAME_PROCESS),
    DEMAND(Rule.A10_2, "requests add up, whether early or late, many, or huge", For.STREAMS, BACKPRESSURE),
    THREAD(Rule.A10_3, "every path signals on the promised thread", For.OUTCOMES),
    SUBSCRIPTION_FIRST(Rule.A10_5, "every path begins with one subscription", For.SOURCES, SAME_PROCESS, BACKPRESSURE),
    NOT_INTERRUPTED(Rule.A12_1, "no path interrupts the task", For.TASKS.and(driver -> !driver.has(INTERRUPT))),
    INTERRUPTED(Rule.A12_2, "every end of the task's lease interrupts it", For.TASKS, INTERRUPT),
    FLAG_CLEARED(Rule.A12_4, "no path leaves the adapter's interrupt on the thread", For.TASKS, INTERRUPT, EXECUTOR),
    SHARED_SPARED(Rule.A13_1, "no path cancels shared work", driver -> !driver.has(OWNERSHIP)),
    COMPOSED_ENDING(
            Rule.A15_1,
            "the ending passes a retry, a fallback, a fan-out and a hop",
            For.SOURCES,
            SAME_PROCESS,
            OWNERSHIP),
    COMPOSED_NATIVELY(
            Rule.A15_1, "the ending passes the runtime's own operators", For.SOURCES, SAME_PROCESS, OWNERSHIP),
    COMPOSED_NO_SUCCESS(
            Rule.A15_2,
            "a fallback between two bindings does not answer the ending",
            For.SOURCES,
            SAME_PROCESS,
            OWNERSHIP),
    COMPOSED_NO_SPIN(
            Rule.A15_3,
            "a retry between two bindings does not spin",
            For.SOURCES,
            SAME_PROCESS,
            OWNERSHIP,
            STOP_SIGNAL),
    COMPOSED_NO_STRAY(
            Rule.A15_4, "no operator between two bindings is left with an error", For.SOURCES, SAME_PROCESS, OWNERSHIP),
    COMPOSED_STOP(
            Rule.A15_5,
            "the inner work is stopped, under whichever lease it runs",
            For.SOURCES,
            SAME_PROCESS,
            OWNERSHIP),
    COMPOSED_INNER_ENDING(
            Rule.A15_6, "an inner ending can be recognised and recovered from", For.SOURCES, SAME_PROCESS, OWNERSHIP),
    FAILS_AT_ONCE(
            Rule.A15_8,
            "a binding that nothing encloses fails before cancel() returns",
            For.STREAMS,
            SAME_PROCESS,
            STOP_SIGNAL),
    WAITS_FOR_CANCEL(
            Rule.A15_9,
            "no operator sees an inner ending while a cancel is on its way",
            For.STREAMS,
            SAME_PROCESS,
            STOP_SIGNAL),
    STOPS_WAITING(
            Rule.A15_10,
            "an inner binding does not wait for ever",
            For.STREAMS,
            SAME_PROCESS,
            STOP_SIGNAL,
            CHILD_LEASE),
    PASSES_LATE_VALUES(
            Rule.A15_11,
            "the outer hook gets the late items of an inner binding",
            For.STREAMS,
            SAME_PROCESS,
            STOP_SIGNAL,
            DISCARD);

    private static final class For {
        static final Predicate<Driver> ALL = driver -> true;
        static final Predicate<Driver> OUTCOMES = Driver::hasConsumer;
        static final Predicate<Driver> STREAMS = driver -> driver.shape() == Shape.STREAM;
        static final Predicate<Driver> TASKS = driver -> driver.shape() == Shape.BLOCKING;
        static final Predicate<Driver> ALL_BUT_TASKS = TASKS.negate();
        static final Predicate<Driver> SOURCES = OUTCOMES.and(ALL_BUT_TASKS);
        static final Predicate<Driver> RUNNING_WORK = driver -> !driver.has(COLD_START);
    }

    final Rule rule;
    final String text;
    private final Predicate<Driver> suites;
    private final List<Capability> needs;

    Claim(Rule rule, String text, Predicate<Driver> suites, Capability... needs) {
        this.rule = rule;
        this.text = text;
        this.suites = suites;
        this.needs = List.of(needs);
    }

    List<Capability> needs() {
        return needs;
    }

    boolean isInSuiteOf(Driver driver) {
        return suites.test(driver);
    }

    /** Whether the driver is held to it, and does not skip it. */
    boolean binds(Driver driver) {
        return suites.test(driver) && needs.stream().allMatch(driver::has);
    }

    /** Why it is skipped when no scene could assert it: what the driver would have to supply. */
    String hint() {
        return switch (this) {
            case EMPTY_SUCCEEDS ->
                "if a result may be null or empty, call allowsEmptyResults() in the driver's constructor";
            case ERROR_ARRIVES -> "give the adapter probe::block, and pass every Throwable on to the receiver";
            case THROW_FAILS -> "if the bridge has a work function, call probe.enter(lease) at the top of it";
            case REFUSAL_FAILS ->
                "if the bridge takes an executor, give it probe.executor(), and keep the adapter and its driver in"
                        + " separate top-level classes";
            case CANCEL_IS_SILENT, SUBSCRIPTION_FIRST ->
                "if the consumer is a subscriber, use Launch.subscribing or call receiver.onCancellable";
            case THREAD -> "if the runtime promises a thread, call receiver.expectSignalsOnThisThread() on it";
            case COMPOSED_NATIVELY -> "if the runtime has operators, override operators() in the driver";
            case FAILS_AT_ONCE, WAITS_FOR_CANCEL, STOPS_WAITING, PASSES_LATE_VALUES ->
                "if the runtime has such operators, return StreamOperators from operators()";
            case GIVES_BACK -> "if a run takes something from its runtime, report that with probe.borrow()";
            default -> "no path that this bridge can take bears on it";
        };
    }
}
