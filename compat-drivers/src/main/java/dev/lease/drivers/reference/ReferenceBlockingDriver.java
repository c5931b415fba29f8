package dev.lease.drivers.reference;

import dev.lease.Lease;
import dev.lease.spi.Binding;
import dev.lease.spi.InterruptFence;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;

/** An interruptible task on an executor, straight on the SPI. */
final class ReferenceBlockingDriver extends Driver {
    ReferenceBlockingDriver() {
        super("Reference blocking task", Shape.BLOCKING);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return receiver -> {
            Binding binding = Binding.owning(Bindings.child(lease, probe), receiver::onError);
            if (binding.start()) {
                probe.executor().execute(() -> {
                    try {
                        if (binding.check()) {
                            Bindings.succeed(binding, callFenced(binding.lease(), probe), receiver, probe);
                        }
                    } catch (Exception error) {
                        Bindings.fail(binding, error, receiver::onError);
                    }
                });
            }
            return binding::cancel;
        };
    }

    private static String callFenced(Lease child, Probe probe) throws Exception {
        try (InterruptFence fence = InterruptFence.open(child)) {
            return child.call(() -> probe.block(child));
        }
    }
}
