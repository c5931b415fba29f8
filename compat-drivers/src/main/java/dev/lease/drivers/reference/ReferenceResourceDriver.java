package dev.lease.drivers.reference;

import static dev.lease.tck.Capability.STOP_SIGNAL;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.spi.Binding;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import java.util.Optional;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;

/** A periodic timer, straight on the SPI. A resource that is told when it stops calls {@code work.stop()} instead. */
final class ReferenceResourceDriver extends Driver {
    private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();

    ReferenceResourceDriver() {
        super("Reference timer", Shape.RESOURCE);
        lacks("a periodic task is not told that it was cancelled", STOP_SIGNAL);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return receiver -> schedule(lease, probe)::cancel;
    }

    @Override
    protected Optional<Launch> prepareForShutdown(Lease lease, Probe probe) {
        return Optional.of(receiver -> {
            Binding binding = schedule(lease, probe);
            return () -> binding.cancel(Reason.SHUTDOWN, null);
        });
    }

    private Binding schedule(Lease lease, Probe probe) {
        Binding binding = Binding.owning(Bindings.child(lease, probe), ended -> {});
        if (binding.start()) {
            Work work = probe.begin(binding.lease());
            Future<?> ticking = timer.scheduleWithFixedDelay(work::tick, 0, 1, MILLISECONDS);
            binding.onStop(() -> ticking.cancel(false));
        }
        return binding;
    }
}
