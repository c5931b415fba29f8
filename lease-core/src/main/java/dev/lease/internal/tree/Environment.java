package dev.lease.internal.tree;

import dev.lease.Key;
import dev.lease.LeaseClock;
import dev.lease.Registration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a lease inherits apart from its lifetime: the clock, the values and the thread contexts. Immutable, and shared by a lease's
 * descendants until one adds a value.
 *
 * <p>Values sit in a persistent binary tree that branches on successive bits of the key's hash code, which is a serial number. So a look-up depends on
 * the number of distinct keys, logarithmically, and not at all on the depth of the lease.
 */
public final class Environment {
    private static final class Branch {
        final Key<?> key;
        final Object value;
        final @Nullable Branch zero;
        final @Nullable Branch one;

        Branch(Key<?> key, Object value, @Nullable Branch zero, @Nullable Branch one) {
            this.key = key;
            this.value = value;
            this.zero = zero;
            this.one = one;
        }
    }

    /** Thread-locals to set while a lease is current. A later one of the same kind replaces an earlier. */
    record Context(Class<?> kind, Supplier<Registration> entrance) {}

    final LeaseClock clock;
    final List<Context> contexts;
    private final @Nullable Branch root;

    Environment(LeaseClock clock) {
        this(clock, List.of(), null);
    }

    private Environment(LeaseClock clock, List<Context> contexts, @Nullable Branch root) {
        this.contexts = contexts;
        this.clock = clock;
        this.root = root;
    }

    /** Refuses a parameter that is on another clock. */
    public static void requireSameClock(LeaseClock expected, LeaseClock actual, String parameter) {
        if (expected != actual) {
            throw new IllegalArgumentException(
                    "cannot mix clocks: " + parameter + " is on " + actual + ", not on " + expected);
        }
    }

    <T> Environment with(Key<T> key, T value) {
        return new Environment(clock, contexts, put(root, key, value, key.hashCode()));
    }

    Environment with(Context context) {
        List<Context> all = new ArrayList<>(contexts);
        all.removeIf(earlier -> earlier.kind == context.kind);
        all.add(context);
        return new Environment(clock, List.copyOf(all), root);
    }

    Environment on(LeaseClock other) {
        return other == clock ? this : new Environment(other, contexts, root);
    }

    @SuppressWarnings("unchecked") // with() pairs a Key<T> only with a T
    <T> @Nullable T get(Key<T> key) {
        Branch branch = root;
        for (int bits = key.hashCode(); branch != null; bits >>>= 1) {
            if (branch.key == key) {
                return (T) branch.value;
            }
            branch = (bits & 1) == 0 ? branch.zero : branch.one;
        }
        return null;
    }

    private static Branch put(@Nullable Branch branch, Key<?> key, Object value, int bits) {
        if (branch == null) {
            return new Branch(key, value, null, null);
        }
        if (branch.key == key) {
            return new Branch(key, value, branch.zero, branch.one);
        }
        return (bits & 1) == 0
                ? new Branch(branch.key, branch.value, put(branch.zero, key, value, bits >>> 1), branch.one)
                : new Branch(branch.key, branch.value, branch.zero, put(branch.one, key, value, bits >>> 1));
    }
}
