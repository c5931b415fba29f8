package dev.lease;

import static java.util.Objects.requireNonNull;

import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Identifies a value on a lease. Keys compare by identity, so only code that can see the key can see the value.
 *
 * @param <T> the value's type
 */
@SuppressWarnings("UnusedTypeParameter") // it types withValue and value
public final class Key<T> {
    private static final AtomicInteger IDS = new AtomicInteger();

    private final int id = IDS.getAndIncrement();
    private final String name;

    private Key(String name) {
        this.name = name;
    }

    /**
     * {@return a new key, distinct from every other, even one of the same name}
     *
     * @param <T> the value's type
     * @param name for debugging only
     */
    public static <T> Key<T> named(String name) {
        return new Key<>(requireNonNull(name, "name"));
    }

    /** {@return whether the other object is this very key} */
    @Override
    public boolean equals(@Nullable Object other) {
        return this == other;
    }

    @Override
    public int hashCode() {
        return id;
    }

    /** {@return the key's name} */
    @Override
    public String toString() {
        return name;
    }
}
