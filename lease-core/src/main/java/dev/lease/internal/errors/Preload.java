package dev.lease.internal.errors;

import dev.lease.LeaseErrors;

/**
 * Makes classes ready while there is room, for code that must go on when there is none. Finding a class for the first time
 * allocates, and an initializer that meets a full heap or stack is never run again.
 */
public final class Preload {
    private Preload() {}

    /** Initializes the given classes, and those that it takes to catch and report an error. */
    public static void of(Class<?>... classes) {
        initialize(Throwable.class, VirtualMachineError.class, LeaseErrors.class, Reporting.class, Headroom.class);
        initialize(classes);
    }

    private static void initialize(Class<?>... classes) {
        try {
            for (Class<?> type : classes) {
                Class.forName(type.getName(), true, type.getClassLoader());
            }
        } catch (ClassNotFoundException e) {
            throw new LinkageError(e.getMessage(), e);
        }
    }
}
