package dev.lease.drivers.reference;

import dev.lease.Lease;
import dev.lease.spi.Binding;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;

/** {@code defer} for plain callbacks, straight on the SPI. */
final class ReferenceResultDriver extends Driver {
    ReferenceResultDriver() {
        super("Reference result", Shape.RESULT);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return receiver -> {
            Binding binding = Binding.owning(Bindings.child(lease, probe), receiver::onError);
            if (binding.start()) {
                Work work = probe.begin(binding.lease());
                binding.onStop(work::stop);
                work.reportTo(
                        value -> Bindings.succeed(binding, value, receiver, probe),
                        error -> Bindings.fail(binding, error, receiver::onError));
            }
            return binding::cancel;
        };
    }
}
