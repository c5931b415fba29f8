package dev.lease.tck;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import java.util.EnumSet;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;

/** A blocking call round a sound adapter. As to its rules, it is correct but for the lines that name its one fault. */
final class FaultyWait extends Driver {
    static final Set<Rule> RULES = EnumSet.of(Rule.A5_6, Rule.A10_6, Rule.A10_7);

    private final Fault fault;
    private final Driver sound;

    FaultyWait(Shape shape, Fault fault) {
        super((fault == null ? "sound wait" : fault) + " " + shape, shape);
        this.fault = fault;
        this.sound = FaultyDriver.sound(shape, null).orElseThrow();
        alsoKeeps("A5.6", "A10.7");
    }

    @Override
    protected Optional<Executor> nonBlockingThread() {
        return Optional.of(task -> Daemons.start("loop", task));
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        Launch work = sound.prepare(lease, probe);
        return receiver -> Launch.awaiting(() -> call(work, receiver)).start(receiver);
    }

    private String call(Launch work, Receiver consumer) throws InterruptedException, ExecutionException {
        if (fault != Fault.BLOCKS_THE_EVENT_LOOP
                && Thread.currentThread().getName().endsWith("loop")) {
            throw new IllegalStateException("this would block the event loop");
        }
        if (fault != Fault.STARTS_THE_WORK_ON_AN_INTERRUPTED_THREAD && Thread.interrupted()) {
            throw new InterruptedException();
        }
        CountDownLatch done = new CountDownLatch(1);
        Receiver outcome = new Receiver(new Timeline());
        outcome.afterValue =
                () -> consumer.onNext(outcome.values().get(outcome.values().size() - 1));
        outcome.afterTerminal = done::countDown;
        await(done, work.start(outcome));
        if (outcome.error().orElse(null) instanceof LeaseEndedException ended
                && fault != Fault.THROWS_THE_ENDING_IN_A_WRAPPER) {
            throw ended;
        }
        if (outcome.error().isPresent()) {
            throw new ExecutionException(outcome.error().get());
        }
        return null;
    }

    private void await(CountDownLatch done, Runnable cancel) throws InterruptedException {
        while (fault == Fault.SPINS_WHILE_IT_WAITS && done.getCount() > 0) {
            Thread.onSpinWait();
        }
        if (fault == Fault.LOSES_AN_INTERRUPT_THAT_COMES_WITH_THE_VALUE && done.getCount() == 0) {
            Thread.interrupted();
        }
        try {
            done.await();
        } catch (InterruptedException interrupt) {
            if (fault != Fault.LEAVES_THE_WORK_RUNNING_ON_AN_INTERRUPT) {
                cancel.run();
            }
            throw interrupt;
        }
    }
}
