package dev.lease.internal.trace;

import dev.lease.Ending;
import dev.lease.Lease;
import java.util.function.Consumer;

/** Is told of each lease that is made. Neither it nor what it returns may throw. */
public interface Observer {
    /** {@return what to tell of the new lease's end} */
    Consumer<Ending> started(Lease lease);
}
