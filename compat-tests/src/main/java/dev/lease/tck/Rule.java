package dev.lease.tck;

/** The adapter rules, numbered as in the specification, each with its obligation. */
enum Rule {
    A1_1("Under an ended lease, work is not started."),
    A1_2("Work whose lease ends while it is queued is not started."),
    A2_1("When the lease ends, the work is stopped."),
    A2_2("The work sees its native cancellation at most once."),
    A3_1("The consumer gets exactly one terminal signal, and nothing after it."),
    A3_2("When the lease ends first, the consumer fails with a LeaseEndedException that carries its Ending."),
    A3_3("Each consumer gets an exception of its own."),
    A3_4("The ending reaches a consumer that has no demand."),
    A3_5("A stream that was cut off does not complete."),
    A4_1("The deadline ends the whole work, however recently it made progress."),
    A4_2("The deadline ends nothing early."),
    A4_3("The work can read the deadline."),
    A4_4("The work can read the lease's values."),
    A4_5("A run with a timeout of its own has the earlier of that and its caller's deadline."),
    A4_6("A blocking task runs with its lease as Lease.current()."),
    A4_7("After a blocking task, its thread has the current lease that it had before."),
    A5_1("Native cancellation stops the work."),
    A5_2("Native cancellation ends the work's own lease as CANCELLED."),
    A5_3("A run never ends its caller's lease."),
    A5_4("The runtime's shutdown ends the work's own lease as SHUTDOWN."),
    A5_5("A subscriber that has cancelled is not sent the ending that its cancel caused."),
    A5_6("An interrupt ends a blocking call and its work, and is not lost."),
    A5_7("The runtime's shutdown fails a run that is still queued, as SHUTDOWN."),
    A6_1("Success passes through unchanged."),
    A6_2("Failure passes through unchanged."),
    A6_3("Success and failure end the work's own lease as CLOSED."),
    A6_4("A cancel that follows a single value is not a cancellation."),
    A6_5("Work that cannot start, because its function throws or its executor refuses it, fails the run."),
    A6_6("A null result ends the run, even in a runtime that allows none."),
    A7_1("A finished run leaves no listener behind."),
    A7_2("A finished run leaves no timer behind."),
    A7_3("A run that is over gives back what it took from its runtime."),
    A8_1("A value is delivered or discarded: never both, never neither."),
    A8_2("Work that answers the ending with a fallback does not succeed."),
    A9_1("An error that the cancellation provoked reaches no global error hook."),
    A9_2("An unrelated error that comes too late is reported."),
    A9_3("A failure that comes in time goes to the consumer, and to no global error hook."),
    A9_4("A failed clean-up is reported, even when a provoked error suppresses it."),
    A10_1("Signals to the consumer are serial."),
    A10_2("The consumer's demand is honoured."),
    A10_3("Signals arrive on the thread that the runtime promises."),
    A10_4("Neither starting a run nor ending its lease waits for the work or the consumer."),
    A10_5("A subscriber is given its subscription once, before any other signal."),
    A10_6("A blocking call refuses a thread that must not block."),
    A10_7("A thread that waits for the work or for demand is parked until that comes."),
    A10_8("A request for no items does not pass in silence."),
    A11_1("Runs are independent of one another."),
    A11_2("A run's timeout counts from the start of that run."),
    A12_1("A task is not interrupted unless the caller asked for that."),
    A12_2("If the caller asked for it, the task is interrupted when its lease ends."),
    A12_3("No interrupt arrives after the guarded block."),
    A12_4("An interrupt flag that the adapter set is cleared when the block ends."),
    A12_5("An interrupt flag that the adapter did not set is left set."),
    A12_6("A fence inside a task neither swallows the adapter's interrupt nor leaves its own."),
    A13_1("Work that the caller does not own is not cancelled."),
    A14_1("Between processes, a deadline travels as time remaining."),
    A14_2("The time remaining is computed when the call is sent."),
    A14_3("A call whose deadline has passed is not sent."),
    A14_4("A budget of zero is never sent."),
    A15_1("When the outer lease ends, the consumer gets its ending once, whatever lies inside the binding."),
    A15_2("No operator inside a binding turns its ending into a value or an item."),
    A15_3("A retry inside a binding does not keep that binding from stopping it."),
    A15_4("An ending that passes through operators reaches no global error hook."),
    A15_5("Stopping the outer binding stops the work of the inner ones, and leaves nothing behind."),
    A15_6("An ending that only an inner binding has is an ordinary failure to the outer one."),
    A15_7("A consumer that is slow to handle an ending does not delay it for runs that start afterwards."),
    A15_8("An ending is not held back unless a cancel may be on its way."),
    A15_9("An inner binding does not fail while a cancel is crossing threads to it."),
    A15_10("An inner binding that no cancel reaches fails in the end."),
    A15_11("A late value of a binding that has no discard hook goes to the hook of the binding outside.");

    final String obligation;

    Rule(String obligation) {
        this.obligation = obligation;
    }

    /** The number before the point, as in {@code A3}. */
    String group() {
        return name().substring(0, name().indexOf('_'));
    }

    @Override
    public String toString() {
        return name().replace('_', '.');
    }
}
