package dev.lease.internal.errors;

import java.lang.System.Logger.Level;
import org.jspecify.annotations.Nullable;

/** Shows an error to a person: through the logger, and on standard error when the logger cannot be relied on. */
@SuppressWarnings("StaticAssignmentOfThrowable") // one is kept to be shown later, never to be thrown
public final class ErrorLog {
    private static final String HEADING = "Lease has an error that no caller can be told of";

    /** The first error that could not even be printed. Racy: it may be shown twice. */
    private static volatile @Nullable Throwable unshown;

    private ErrorLog() {}

    /** Shows the error, and throws nothing. */
    public static void show(Throwable error) {
        boolean logged = false;
        try {
            if (error instanceof VirtualMachineError ? Headroom.exists() : Headroom.existsOnStack()) {
                System.getLogger("dev.lease").log(Level.WARNING, HEADING, error);
                logged = !isShuttingDown() && canBePrinted(error);
            }
        } catch (Throwable loggerFailure) {
            print(loggerFailure);
        }
        if (!logged && !print(error) && unshown == null) {
            unshown = error;
        }
    }

    /** Shows an error for which there was no heap or stack, if there is now. */
    public static void catchUp() {
        Throwable error = unshown;
        if (error != null && Headroom.exists()) {
            unshown = null; // the logger may report an error of its own
            show(error);
            unshown = null; // if that failed with room to spare, it always will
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

    /** Returns false if there was no room to try. */
    private static boolean print(Throwable error) {
        try {
            System.err.println(HEADING);
            if (canBePrinted(error)) {
                error.printStackTrace(System.err);
            } else {
                System.err.println(error.getClass().getName());
            }
            return true;
        } catch (Throwable failure) {
            return !(failure instanceof VirtualMachineError);
        }
    }
}
