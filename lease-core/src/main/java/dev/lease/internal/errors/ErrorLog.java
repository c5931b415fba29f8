package dev.lease.internal.errors;

import java.lang.System.Logger.Level;

/** Shows an error to a person: through the logger, and on standard error when the logger cannot be relied on. */
public final class ErrorLog {
    private static final String HEADING = "Lease has an error that no caller can be told of";

    private ErrorLog() {}

    /** Shows the error, and throws nothing. */
    public static void show(Throwable error) {
        boolean logged = false;
        try {
            if (!(error instanceof VirtualMachineError) || Headroom.exists()) {
                System.getLogger("dev.lease").log(Level.WARNING, HEADING, error);
                logged = !isShuttingDown() && canBePrinted(error);
            }
        } catch (Throwable loggerFailure) {
            print(loggerFailure);
        }
        if (!logged) {
            print(error);
        }
    }

    /** Logging libraries close their handlers in shutdown hooks, and drop in silence what comes later. */
    private static boolean isShuttingDown() {
        try {
            Runtime.getRuntime().removeShutdownHook(Thread.currentThread());
            return false;
        } catch (IllegalStateException shuttingDown) {
            return true;
        } catch (SecurityException notAllowedToAsk) {
            return false;
        }
    }

    /** A logger that cannot format an error keeps that to itself. */
    private static boolean canBePrinted(Throwable error) {
        try {
            return error.toString() != null;
        } catch (RuntimeException unprintable) {
            return false;
        }
    }

    private static void print(Throwable error) {
        try {
            System.err.println(HEADING);
            if (canBePrinted(error)) {
                error.printStackTrace(System.err);
            } else {
                System.err.println(error.getClass().getName());
            }
        } catch (Throwable ignored) {
            // Nowhere is left to report to, and the remaining listeners must still run.
        }
    }
}
