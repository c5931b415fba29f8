package dev.lease.internal.timer;

import org.jspecify.annotations.Nullable;

/** A task, with the links for the one wheel or queue that it is in. Moving it between them allocates nothing. */
class Timer {
    static final int ABSENT = -1;
    static final int QUEUED = -2;

    /** Null once a thread has it, or it has been removed. */
    @Nullable
    Runnable action;

    long due;

    /** The index of its bucket in a wheel, or one of the constants. */
    int place = ABSENT;

    @Nullable
    Timer previous;

    @Nullable
    Timer next;
}
