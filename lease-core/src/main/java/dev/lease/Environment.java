package dev.lease;

import org.jspecify.annotations.Nullable;

/**
 * What a lease inherits apart from its lifetime: the clock and the values. Immutable, and shared by a lease's
 * descendants until one adds a value.
 *
 * <p>Values sit in a persistent binary tree that branches on successive bits of the key's id. So a look-up depends on
 * the number of distinct keys, logarithmically, and not at all on the depth of the lease.
 */
final class Environment {
    private record Branch(
            Key<?> key,
            Object value,
            @Nullable Branch zero,
            @Nullable Branch one) {}

    final LeaseClock clock;
    private final @Nullable Branch root;

    Environment(LeaseClock clock) {
        this(clock, null);
    }

    private Environment(LeaseClock clock, @Nullable Branch root) {
        this.clock = clock;
        this.root = root;
    }

    <T> Environment with(Key<T> key, T value) {
        return new Environment(clock, put(root, key, value, key.id));
    }

    @SuppressWarnings("unchecked") // with() pairs a Key<T> only with a T
    <T> @Nullable T get(Key<T> key) {
        Branch branch = root;
        for (long bits = key.id; branch != null; bits >>>= 1) {
            if (branch.key == key) {
                return (T) branch.value;
            }
            branch = (bits & 1) == 0 ? branch.zero : branch.one;
        }
        return null;
    }

    private static Branch put(@Nullable Branch branch, Key<?> key, Object value, long bits) {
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
