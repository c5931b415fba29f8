package dev.lease.drivers.reference;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import dev.lease.tck.Probe;
import dev.lease.tck.Receiver;
import java.util.function.Consumer;

/** The steps that the reference drivers share, each being its own adapter. */
final class Bindings {
    private Bindings() {}

    static CancellableLease child(Lease parent, Probe probe) {
        return probe.timeout().map(parent::withTimeout).orElseGet(parent::withCancel);
    }

    static void succeed(Binding binding, String value, Receiver receiver, Probe probe) {
        if (binding.finish()) {
            receiver.onValue(value);
        } else {
            probe.discard(value);
        }
    }

    static void fail(Binding binding, Throwable error, Consumer<Throwable> consumer) {
        if (binding.finish()) {
            consumer.accept(error);
        } else if (!Cancellations.isProvoked(error)) {
            LeaseErrors.report(error);
        }
    }
}
