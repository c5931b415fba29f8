package dev.lease.drivers.jdk;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.COLD_START;
import static dev.lease.tck.Capability.LATE_ERRORS;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Lease;
import dev.lease.jdk.LeaseLimiter;
import dev.lease.spi.Binding;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * {@link LeaseLimiter}. The work holds the only permit, and the run waits for it. So the work's outcome reaches the
 * consumer only with the permit, a stop is the waiter leaving the line, and a discard is the permit coming free.
 */
final class LimiterDrivers {
    private LimiterDrivers() {}

    abstract static class Limiter extends Driver {
        Limiter(String name) {
            super(name, Shape.RESULT);
            lacks("the holder of the permit is already running", COLD_START, CHILD_LEASE, TIMEOUT);
            lacks("a holder's failure is no concern of the limiter's", LATE_ERRORS);
        }
    }

    static final class Acquire extends Limiter {
        Acquire() {
            super("JDK limiter acquire");
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return Launch.awaiting(() -> {
                Holder holder = new Holder(lease, probe);
                try {
                    var unused = holder.limiter.acquire(lease);
                } catch (RuntimeException | InterruptedException left) {
                    holder.waiterLeft();
                    throw left;
                }
                return holder.outcome.join();
            });
        }
    }

    static final class AcquireAsync extends Limiter {
        AcquireAsync() {
            super("JDK limiter acquireAsync");
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return receiver -> {
                Holder holder = new Holder(lease, probe);
                CompletableFuture<LeaseLimiter.Permit> asked = holder.limiter.acquireAsync(lease);
                Binding watching = holder.watchLine(lease);
                var unused = asked.whenComplete((permit, left) -> {
                    watching.finish();
                    if (left == null) {
                        var unusedRelay = holder.outcome.whenComplete(receiver::onOutcome);
                    } else {
                        holder.waiterLeft();
                        receiver.onError(left);
                    }
                });
                return () -> asked.cancel(true);
            };
        }
    }

    private static final class Holder {
        final LeaseLimiter limiter = LeaseLimiter.of(1);
        final CompletableFuture<String> outcome = new CompletableFuture<>();

        private final AtomicBoolean stopped = new AtomicBoolean();
        private final CompletableFuture<String> released;
        private final Probe probe;
        private final Work work;

        Holder(Lease lease, Probe probe) {
            this.probe = probe;
            LeaseLimiter.Permit permit =
                    limiter.acquireAsync(Lease.background()).join();
            released = outcome.whenComplete((value, failure) -> permit.close());
            work = probe.begin(lease);
            work.reportTo(outcome::complete, outcome::completeExceptionally);
        }

        /** The limiter has no signal for a departure, so this looks at the line when stop actions run. */
        Binding watchLine(Lease lease) {
            Binding watching = Binding.observing(lease, ended -> {});
            watching.onStop(() -> {
                if (!outcome.isDone()) {
                    stopIfNobodyWaits();
                }
            });
            watching.start();
            return watching;
        }

        private void stopIfNobodyWaits() {
            if (limiter.waiting() == 0 && stopped.compareAndSet(false, true)) {
                work.stop();
            }
        }

        void waiterLeft() {
            stopIfNobodyWaits();
            var unused = released.thenAccept(value -> {
                if (limiter.available() == 1) {
                    probe.discard(value);
                }
            });
        }
    }
}
