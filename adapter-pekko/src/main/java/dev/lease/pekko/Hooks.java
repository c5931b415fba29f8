package dev.lease.pekko;

import dev.lease.LeaseErrors;

/** Calls users' code that has no caller to throw to. */
final class Hooks {

    private Hooks() {}

    static void runReporting(Runnable action) {
        try {
            action.run();
        } catch (Throwable error) {
            LeaseErrors.report(error);
        }
    }
}
