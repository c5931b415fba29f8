package dev.lease.spring;

import dev.lease.Lease;
import dev.lease.reactor.LeaseAccessor;
import io.micrometer.context.ContextRegistry;
import io.micrometer.context.ThreadLocalAccessor;
import org.jspecify.annotations.Nullable;

/**
 * Takes the place of {@link LeaseAccessor} in Micrometer's registry. An application that propagates thread-locals for its
 * tracing would otherwise hand the request's lease to tasks that nobody waits for, and the response would stop them. For
 * any lease but a request's own the two accessors are the same.
 */
final class OutlivingAccessor implements ThreadLocalAccessor<Lease> {
    private final ThreadLocalAccessor<Lease> plain = new LeaseAccessor();

    static void register() {
        ContextRegistry.getInstance().registerThreadLocalAccessor(new OutlivingAccessor());
    }

    @Override
    public Object key() {
        return plain.key();
    }

    @Override
    public @Nullable Lease getValue() {
        Lease current = plain.getValue();
        return current == null ? null : RequestLease.capture(current);
    }

    @Override
    public void setValue(Lease lease) {
        plain.setValue(RequestLease.outliving(lease));
    }

    @Override
    public void setValue() {
        plain.setValue();
    }

    @Override
    public void restore(Lease previous) {
        plain.restore(RequestLease.uncapture(previous));
    }

    @Override
    public void restore() {
        plain.restore();
    }
}
