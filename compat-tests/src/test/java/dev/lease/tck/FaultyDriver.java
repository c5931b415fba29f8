package dev.lease.tck;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.spi.Binding;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;

/** An honest driver for an adapter that has one fault, or none. */
final class FaultyDriver extends Driver {
    private final Fault fault;
    private final boolean isPlain;

    private FaultyDriver(String name, Shape shape, Fault fault, Capability lacking) {
        super(name, shape);
        this.fault = fault;
        this.isPlain = lacking == null;
        allowsEmptyResults();
        if (lacking != null) {
            lacks("this is that kind of bridge", lacking);
        } else {
            Suite.of(this).stream()
                    .filter(check -> check.optional() && !FaultyWait.RULES.contains(check.rule()))
                    .forEach(check -> alsoKeeps(check.rule().toString()));
        }
    }

    /** Empty if no bridge of this shape could have the fault. */
    static Optional<Driver> broken(Shape shape, Fault fault) {
        if (FaultyWait.RULES.contains(fault.rule)
                || (fault == Fault.THROWS_THE_ENDING_IN_A_WRAPPER && shape == Shape.RESULT)) {
            return Optional.of(new FaultyWait(shape, fault));
        }
        return create(fault + " " + shape, shape, fault, fault.lacking);
    }

    static Optional<Driver> sound(Shape shape, Capability lacking) {
        return create("sound " + shape + (lacking == null ? "" : " without " + lacking), shape, null, lacking);
    }

    private static Optional<Driver> create(String name, Shape shape, Fault fault, Capability lacking) {
        boolean impossible = (lacking == Capability.COLD_START && shape == Shape.BLOCKING)
                || (lacking == Capability.OWNERSHIP && shape != Shape.RESULT);
        return impossible ? Optional.empty() : Optional.of(new FaultyDriver(name, shape, fault, lacking));
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return launch(
                lease, probe, fault == Fault.CLOSES_THE_CHILD_ON_A_NATIVE_CANCEL ? Reason.CLOSED : Reason.CANCELLED);
    }

    @Override
    protected Optional<Launch> prepareForShutdown(Lease lease, Probe probe) {
        Launch launch =
                launch(lease, probe, fault == Fault.TREATS_SHUTDOWN_AS_A_CANCEL ? Reason.CANCELLED : Reason.SHUTDOWN);
        AtomicBoolean busy = new AtomicBoolean();
        List<CancellableLease> queue = new CopyOnWriteArrayList<>();
        return Optional.of(receiver -> {
            if (busy.getAndSet(true)) {
                CancellableLease child = lease.withCancel();
                queue.add(child);
                Binding.owning(child, receiver::onError).start();
                return child::cancel;
            }
            Runnable stop = launch.start(receiver);
            return () -> {
                stop.run();
                if (fault != Fault.FORGETS_ITS_QUEUE_ON_SHUTDOWN) {
                    queue.forEach(child -> child.cancel(Reason.SHUTDOWN, null));
                }
            };
        });
    }

    /** Except where the rules need a stream's own operators, the kit's stand in for those of a runtime. */
    @Override
    protected Optional<Operators<?>> operators() {
        if (FaultyOperators.FAULTS.contains(fault) || (fault == null && shape() == Shape.STREAM && isPlain)) {
            return Optional.of(new FaultyOperators(fault));
        }
        Timeline timeline = new Timeline();
        return Optional.of(new KitOperators(this, () -> new Probe(timeline), timeline));
    }

    private Launch launch(Lease lease, Probe probe, Reason reason) {
        FaultyAssembly assembly = new FaultyAssembly(fault, lease, probe);
        return receiver -> {
            FaultyRun run = new FaultyRun(this, assembly, receiver, reason);
            run.start();
            return run::cancel;
        };
    }
}
