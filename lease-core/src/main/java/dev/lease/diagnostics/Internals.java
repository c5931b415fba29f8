package dev.lease.diagnostics;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Calls the static methods of the core's package-private {@code Inspection} class, which is in the same module. */
final class Internals {
    private static final Map<String, Method> METHODS = new HashMap<>();

    static {
        try {
            for (Method method :
                    Class.forName(Lease.class.getPackageName() + ".Inspection").getDeclaredMethods()) {
                method.setAccessible(true);
                METHODS.put(method.getName(), method);
            }
        } catch (ClassNotFoundException e) {
            throw new LinkageError(e.getMessage(), e);
        }
    }

    private Internals() {}

    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // each caller knows the method's declared type
    static <T> T call(String name, @Nullable Object... arguments) {
        try {
            return (T) requireNonNull(METHODS.get(name), name).invoke(null, arguments);
        } catch (InvocationTargetException e) {
            if (e.getCause() instanceof RuntimeException unchecked) {
                throw unchecked;
            }
            throw e.getCause() instanceof Error error ? error : new AssertionError(e);
        } catch (IllegalAccessException e) {
            throw new LinkageError(e.getMessage(), e);
        }
    }
}
