package dev.lease.reactor;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import reactor.core.CoreSubscriber;

/**
 * How each subscription gets its lease.
 *
 * @param parent null to take it from the subscriber's Context
 * @param timeout null for none
 */
record ChildLeases(@Nullable Lease parent, @Nullable Duration timeout) {

    CancellableLease deriveFor(CoreSubscriber<?> consumer) {
        Lease from = parent == null ? ReactorLeases.leaseOf(consumer.currentContext()) : parent;
        return timeout == null ? from.withCancel() : from.withTimeout(timeout);
    }
}
