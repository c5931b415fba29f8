package dev.lease.tck;

/** When a run is stopped. */
enum Moment {
    BEFORE_ASSEMBLY("before the run is assembled"),
    BEFORE_START("between assembly and start"),
    IN_ON_SUBSCRIBE("inside the consumer's onSubscribe"),
    QUEUED("while the task is queued"),
    QUEUED_OVERDUE("while the task is queued and timers are late"),
    STARTING("while the work is starting"),
    STARTING_AND_ANSWERED("while work that finishes at once is starting"),
    BEFORE_ANSWER("before the source has answered subscribe"),
    MID_RUN("mid-run"),
    IN_ON_NEXT("inside the consumer's onNext"),
    STALLED("while the consumer has no demand"),
    ANSWERED("mid-run, under work that answers from inside the stop"),
    OVERDUE("mid-run while timers are late");

    private final String words;

    Moment(String words) {
        this.words = words;
    }

    boolean isBeforeStart() {
        return this == BEFORE_ASSEMBLY || this == BEFORE_START;
    }

    boolean isQueued() {
        return this == QUEUED || this == QUEUED_OVERDUE;
    }

    /** Whether the work's outcome may reach the adapter before the adapter has stopped the work. */
    boolean isAnsweredEarly() {
        return this == STARTING_AND_ANSWERED || this == ANSWERED || this == OVERDUE;
    }

    @Override
    public String toString() {
        return words;
    }
}
