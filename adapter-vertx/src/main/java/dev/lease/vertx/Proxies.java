package dev.lease.vertx;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;

/** What our dynamic proxies share. Unlike a delegating class, a proxy fits every version of a Vert.x interface. */
final class Proxies {
    static final @Nullable Object[] NO_ARGUMENTS = {};

    private Proxies() {}

    /** Makes a call on the target. The proxy has its own identity, and stands in for the target of a fluent call. */
    static @Nullable Object forward(Object proxy, Object target, Method method, @Nullable Object[] arguments)
            throws Throwable {
        if (method.getDeclaringClass() == Object.class && method.getName().equals("equals")) {
            return proxy == arguments[0];
        }
        try {
            Object result = method.invoke(target, arguments);
            return result == target ? proxy : result;
        } catch (InvocationTargetException thrown) {
            throw thrown.getTargetException();
        }
    }
}
