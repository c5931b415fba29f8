package dev.lease.micrometer;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.spi.ThreadContext;

/** Makes logging and tracing context travel with a lease. */
public final class MicrometerLeases {
    private MicrometerLeases() {}

    /**
     * {@return a lease that lives exactly as long as the given one, and carries a snapshot of this thread's context}
     * Wherever it or a descendant is made {@linkplain Lease#current() current}, as in a nursery's task or any {@code
     * blocking…} bridge, the thread gets that context in place of its own, and has its own back afterwards.
     *
     * <p>The snapshot holds every thread-local in Micrometer's global {@code ContextRegistry}, except the current
     * lease. It also holds SLF4J's MDC and OpenTelemetry's {@code Context} if those libraries are present, with no need
     * to register them. A thread-local that is empty now is emptied there. The snapshot replaces any that the given
     * lease carries, and never changes: capture again to pass on a newer span.
     *
     * <p>What an accessor throws goes to {@link LeaseErrors}, and the other thread-locals travel all the same.
     *
     * @param lease any lease
     */
    public static Lease capture(Lease lease) {
        return ThreadContext.attach(requireNonNull(lease, "lease"), Snapshot.take());
    }
}
