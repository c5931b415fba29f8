package dev.lease.diagnostics;

import static java.lang.invoke.MethodType.methodType;

import dev.lease.Lease;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.List;

/** Calls the core's package-private {@code Inspection} class. */
final class Internals {
    private static final MethodHandle LISTENERS = find("listeners", methodType(int.class, Lease.class));
    private static final MethodHandle CHILDREN = find("children", methodType(List.class, Lease.class));

    private Internals() {}

    static int listeners(Lease lease) {
        return (int) call(LISTENERS, lease);
    }

    @SuppressWarnings("unchecked") // the method's declared type
    static List<Lease> children(Lease lease) {
        return (List<Lease>) call(CHILDREN, lease);
    }

    private static Object call(MethodHandle method, Object argument) {
        try {
            return method.invoke(argument);
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    private static MethodHandle find(String name, MethodType type) {
        try {
            MethodHandles.Lookup core = MethodHandles.privateLookupIn(Lease.class, MethodHandles.lookup());
            return core.findStatic(core.findClass(Lease.class.getPackageName() + ".Inspection"), name, type);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(e.getMessage(), e);
        }
    }
}
