package dev.lease.internal.errors;

import dev.lease.LeaseErrors;
import java.lang.invoke.MethodHandles;

/**
 * Makes classes ready while there is room, for code that must go on when there is none. Finding a class for the first time
 * allocates, and an initializer that meets a full heap or stack is never run again.
 */
public final class Preload {
    private Preload() {}

    /** Initializes classes that the caller can see, and those that it takes to catch and report an error. */
    public static void of(MethodHandles.Lookup caller, Class<?>... classes) {
        initialize(
                caller, Throwable.class, VirtualMachineError.class, LeaseErrors.class, Reporting.class, Headroom.class);
        initialize(caller, classes);
    }

    private static void initialize(MethodHandles.Lookup caller, Class<?>... classes) {
        try {
            for (Class<?> type : classes) {
                caller.ensureInitialized(type);
            }
        } catch (IllegalAccessException e) {
            throw new LinkageError(e.getMessage(), e);
        }
    }
}
