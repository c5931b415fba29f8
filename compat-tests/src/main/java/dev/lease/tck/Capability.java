package dev.lease.tck;

/**
 * Something that not every bridge can do. A driver has them all, except those it declares with {@link Driver#lacks}.
 * One that means nothing for the driver's shape need not be declared.
 */
public enum Capability {
    /**
     * The adapter starts the work. A bridge that is handed work already running, such as a future, lacks it, and must
     * instead stop that work at once under an ended lease. A blocking task cannot lack it.
     */
    COLD_START,

    /** Each run's work gets a lease of its own, which the adapter ends. {@code bind} lacks it. */
    CHILD_LEASE,

    /** The bridge takes a timeout for each run, and the driver passes it {@link Probe#timeout()}. */
    TIMEOUT,

    /**
     * The work has a native cancellation, which the driver reports with {@link Work#stop()}. Without it, a result or a
     * stream must have {@link #CHILD_LEASE}, and a resource must {@link Work#tick()}.
     */
    STOP_SIGNAL,

    /** The consumer can cancel natively, through the action that {@link Launch#start} returns. */
    NATIVE_CANCEL,

    /** A result carries a value. Without it, success is {@link Receiver#onComplete()}. */
    VALUE,

    /** A value that comes too late is handed to a hook, which the driver points at {@link Probe#discard}. */
    DISCARD,

    /** An error that the work raises after it was told to stop can still reach the adapter, to be reported. */
    LATE_ERRORS,

    /** A stream's consumer controls the demand. */
    BACKPRESSURE,

    /**
     * The work and its caller share objects. A bridge over a wire lacks it: endings, values and exceptions do not
     * travel, and it is held to A14 instead. Its receiving side must accept a budget of one hour.
     */
    SAME_PROCESS,

    /**
     * The work is the caller's to stop. Only a result can lack it, as a shared future does, and the work must then
     * never see a cancellation.
     */
    OWNERSHIP,

    /** A blocking task is interrupted when its lease ends. A bridge that lacks it must never interrupt. */
    INTERRUPT,

    /** A blocking task can be run on {@link Probe#executor()}, where the kit sees what becomes of its thread. */
    EXECUTOR
}
