package dev.lease.internal.errors;

import dev.lease.LeaseErrors;

/** Runs code that has no caller to throw to. */
public final class Reporting {
    private Reporting() {}

    /** Runs a task, and gives whatever it throws to {@link LeaseErrors}. */
    public static void run(Runnable task) {
        try {
            task.run();
        } catch (Throwable error) {
            LeaseErrors.report(error);
        }
    }
}
