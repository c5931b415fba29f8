package dev.lease;

/** Why a lease ended. */
public enum Reason {
    /** Someone no longer wants the result. */
    CANCELLED,
    /** The deadline passed. */
    TIMED_OUT,
    /** The owner finished with the lease; whatever still runs under it is not needed. */
    CLOSED,
    /** Other work that the result also depends on has failed. */
    SIBLING_FAILED,
    /** The runtime or the process is stopping. */
    SHUTDOWN,
    /** The work was shed because a limit was reached. */
    RESOURCE_EXHAUSTED
}
