package dev.lease.reactor;

import dev.lease.Lease;
import dev.lease.spi.ThreadContext;
import io.micrometer.context.ThreadLocalAccessor;
import org.jspecify.annotations.Nullable;

/**
 * Lets Micrometer's context-propagation carry {@link Lease#current()} to and from Reactor's Context.
 *
 * <p>On the class path Micrometer finds this by itself. A named module cannot offer a service of an optional
 * dependency, so on the module path call {@code ContextRegistry.getInstance().registerThreadLocalAccessor(new
 * LeaseAccessor())}.
 */
public final class LeaseAccessor implements ThreadLocalAccessor<Lease> {

    /** Creates an accessor. It has no state. */
    public LeaseAccessor() {}

    /** {@return {@code Lease.class}, the lease's key in a Context} */
    @Override
    public Object key() {
        return Lease.class;
    }

    /** {@return the current lease, or null if that is the background} */
    @Override
    public @Nullable Lease getValue() {
        Lease current = Lease.current();
        return current == Lease.background() ? null : current;
    }

    /** Makes a lease current. Micrometer remembers the one before, and sets that again when its scope closes. */
    @Override
    public void setValue(Lease lease) {
        ThreadContext.switchCurrentLease(lease);
    }

    /** Makes the background current. */
    @Override
    public void setValue() {
        setValue(Lease.background());
    }
}
