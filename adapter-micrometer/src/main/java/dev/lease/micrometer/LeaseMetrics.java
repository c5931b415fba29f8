package dev.lease.micrometer;

import static java.util.Objects.requireNonNull;

import dev.lease.Registration;
import dev.lease.diagnostics.LeaseDiagnostics;
import dev.lease.diagnostics.LeaseObserver;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.IdentityHashMap;

/**
 * Meters for every lease that the process makes between {@link #bindTo} and {@link #close}.
 *
 * <ul>
 *   <li>{@code lease.endings} counts them, by the tags {@code name} and {@code reason}.
 *   <li>{@code lease.budget.used} summarizes, by {@code name}, the share of its budget that each lease with a deadline
 *       had used when it ended, in percent, from 0 to 100.
 * </ul>
 *
 * <p>Only so many names get meters of their own, in the order in which they are first seen. The rest share the name
 * {@code (other)}, and leases without a name share {@code (unnamed)}. A name is cut to 100 characters, and its control
 * characters become {@code _}. A lease is counted at the moment that {@link LeaseObserver#ended} describes.
 */
public final class LeaseMetrics implements MeterBinder, AutoCloseable {
    private static final int DEFAULT_MAX_NAMES = 100;

    private final int maxNames;

    /** Also its own lock. */
    private final IdentityHashMap<MeterRegistry, Registration> bound = new IdentityHashMap<>();

    /** Creates meters for at most 100 names. */
    public LeaseMetrics() {
        this(DEFAULT_MAX_NAMES);
    }

    /**
     * Creates meters for a chosen number of names.
     *
     * @param maxNames how many names get meters of their own, in each registry
     * @throws IllegalArgumentException if it is negative
     */
    public LeaseMetrics(int maxNames) {
        if (maxNames < 0) {
            throw new IllegalArgumentException("maxNames must not be negative: " + maxNames);
        }
        this.maxNames = maxNames;
    }

    /**
     * Starts to record in a registry. Binding to the same one again does nothing.
     *
     * @param registry where the meters go
     */
    @Override
    public void bindTo(MeterRegistry registry) {
        requireNonNull(registry, "registry");
        synchronized (bound) {
            bound.computeIfAbsent(registry, key -> LeaseDiagnostics.addObserver(new Recorder(key, maxNames)));
        }
    }

    /** Stops recording in every registry. The meters stay, with the values that they have reached. */
    @Override
    public void close() {
        synchronized (bound) {
            bound.values().forEach(Registration::close);
            bound.clear();
        }
    }
}
