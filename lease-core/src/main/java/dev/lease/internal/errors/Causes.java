package dev.lease.internal.errors;

import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.UndeclaredThrowableException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.function.Predicate;

/** The one way to look through the wrappers and composites that runtimes put round an error. */
public final class Causes {
    /*
     * An error is a tree: a composite branches into its parts, and any other error leads on to its cause. RxJava, Reactor
     * and Mutiny each have a composite named CompositeException. It is known by that name, so that this needs none of
     * them, and also works where they have been shaded.
     */

    /** Bounds a search against an exception that makes up a new cause each time it is asked. */
    private static final int SEARCH_LIMIT = 1_000_000;

    private Causes() {}

    /**
     * {@return for each branch of an error, in order, the outermost link that is wanted, or else the branch's last link}
     * The list is never empty.
     */
    public static List<Throwable> search(Throwable error, Predicate<Throwable> wanted) {
        List<Throwable> found = new ArrayList<>(1);
        Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>(4));
        ArrayDeque<Throwable> pending = new ArrayDeque<>(2);
        for (Throwable link = error; link != null && seen.size() < SEARCH_LIMIT; link = pending.poll()) {
            if (seen.add(link)) {
                List<Throwable> parts = partsOf(link);
                for (int i = parts.size() - 1; i >= 0; i--) {
                    pending.push(parts.get(i));
                }
                if (parts.isEmpty()) {
                    Throwable cause = wanted.test(link) ? null : link.getCause();
                    if (cause == null || isInCycle(link, cause, seen)) {
                        found.add(link);
                    } else {
                        pending.push(cause);
                    }
                }
            }
        }
        return found.isEmpty() ? List.of(error) : found;
    }

    /** A cause that has been seen is either shared with an earlier branch, which speaks for both, or leads back here. */
    private static boolean isInCycle(Throwable link, Throwable cause, Set<Throwable> seen) {
        Throwable next = cause;
        for (int i = seen.size(); i > 0 && next != null && next != link && seen.contains(next); i--) {
            next = next.getCause();
        }
        return next == link;
    }

    /** {@return whether an error has no meaning of its own, and only carries its cause out of a future or a call} */
    public static boolean isWrapper(Throwable error) {
        return error instanceof CompletionException
                || error instanceof ExecutionException
                || error instanceof UndeclaredThrowableException
                || error instanceof InvocationTargetException
                || isNamed(error, "ReactiveException");
    }

    private static List<Throwable> partsOf(Throwable error) {
        if (!isNamed(error, "CompositeException")) {
            return List.of();
        }
        List<Throwable> parts = listedParts(error);
        if (parts.isEmpty()) {
            if (error.getCause() != null) {
                parts.add(error.getCause());
            }
            for (Throwable suppressed : error.getSuppressed()) {
                if (!isTraceback(suppressed)) {
                    parts.add(suppressed);
                }
            }
        }
        return parts;
    }

    /** RxJava lists the parts. The others hang them on the composite as suppressed exceptions. */
    private static List<Throwable> listedParts(Throwable composite) {
        List<Throwable> parts = new ArrayList<>();
        try {
            if (composite.getClass().getMethod("getExceptions").invoke(composite) instanceof List<?> listed) {
                for (Object part : listed) {
                    if (part instanceof Throwable throwable) {
                        parts.add(throwable);
                    }
                }
            }
        } catch (ReflectiveOperationException notListed) {
            return parts;
        }
        return parts;
    }

    /** What Reactor adds to an error to show where a chain was assembled, or where a thread blocked on it. */
    private static boolean isTraceback(Throwable suppressed) {
        return isNamed(suppressed, "OnAssemblyException")
                || (suppressed.getClass() == Exception.class
                        && String.valueOf(suppressed.getMessage()).startsWith("#block"));
    }

    private static boolean isNamed(Throwable error, String simpleName) {
        String name = error.getClass().getName();
        int before = name.length() - simpleName.length() - 1;
        return name.endsWith(simpleName) && (before < 0 || name.charAt(before) == '.' || name.charAt(before) == '$');
    }
}
