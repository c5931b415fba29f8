package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.Deadline;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.Registration;
import dev.lease.spi.Binding;
import dev.lease.spi.SignalGate;
import java.time.Duration;
import java.util.function.Function;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.jspecify.annotations.Nullable;

/** A timer on a lease's clock that reports to an actor. */
final class ActorTimer<T> {
    /*
     * The binding decides between the last tick, the lease's end and removal. The gate keeps the ending's message behind
     * a tick that is being sent. A repeating timer names its stop action only once, since a tick may run before the
     * call that armed it has returned: `armed` is swapped under the monitor, and only ever for a later round's timer.
     */

    private final ActorRef<T> self;
    private final T message;
    private final Duration delay;
    private final Binding binding;
    private final SignalGate gate = new SignalGate();

    private Registration armed = () -> false;
    private long armedRound;

    ActorTimer(
            Lease lease,
            ActorContext<T> context,
            T message,
            Duration delay,
            @Nullable Function<? super Ending, ? extends T> ended) {
        requireNonNull(lease, "lease");
        ActorRef<T> actor = requireNonNull(context, "context").getSelf();
        this.self = actor;
        this.message = requireNonNull(message, "message");
        this.delay = requireNonNull(delay, "delay");
        Scope scope = Scope.of(context);
        this.binding =
                Binding.owning(scope.untilTerminated(scope.untilShutdown(lease.withCancel()), actor), exception -> {
                    if (ended != null) {
                        gate.terminate(() -> actor.tell(ended.apply(exception.ending())));
                    }
                });
    }

    Registration once() {
        if (binding.start()) {
            binding.onStop(schedule(() -> {
                if (binding.finish()) {
                    self.tell(message);
                }
            })::remove);
        }
        return binding::cancel;
    }

    Registration repeatedly() {
        if (delay.isNegative() || delay.isZero()) {
            binding.cancel();
            throw new IllegalArgumentException("the delay of a repeating timer must be positive: " + delay);
        }
        if (binding.start()) {
            binding.onStop(this::disarm);
            arm(1);
        }
        return binding::cancel;
    }

    private void arm(long round) {
        Registration timer = schedule(() -> tick(round));
        synchronized (this) {
            if (round > armedRound) {
                armed = timer;
                armedRound = round;
            }
        }
        if (!binding.isOpen()) {
            timer.remove();
        }
    }

    private void disarm() {
        Registration timer;
        synchronized (this) {
            timer = armed;
        }
        timer.remove();
    }

    private void tick(long round) {
        if (binding.check() && gate.enter()) {
            try {
                self.tell(message);
            } finally {
                gate.exit();
            }
            arm(round + 1);
        }
    }

    private Registration schedule(Runnable task) {
        LeaseClock clock = binding.lease().clock();
        return clock.schedule(Deadline.after(clock, delay).nanoTime(), task);
    }
}
