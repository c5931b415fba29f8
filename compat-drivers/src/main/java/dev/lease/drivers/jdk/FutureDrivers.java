package dev.lease.drivers.jdk;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.COLD_START;
import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.LATE_ERRORS;
import static dev.lease.tck.Capability.OWNERSHIP;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Lease;
import dev.lease.jdk.LeaseFutures;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.function.Function;

/** {@link LeaseFutures}, for work that is a future. */
final class FutureDrivers {
    private static final String RUNNING = "it is handed a future that is already running";

    private FutureDrivers() {}

    static final class Bind extends Driver {
        Bind() {
            super("JDK bind of a shared future", Shape.RESULT);
            allowsEmptyResults();
            lacks(RUNNING, COLD_START, CHILD_LEASE, TIMEOUT);
            lacks("the work and its outcome belong to its other waiters", OWNERSHIP, DISCARD, LATE_ERRORS);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return Launch.listening(() -> LeaseFutures.bind(lease, probe.future(lease)));
        }
    }

    static final class BindOwned extends Driver {
        BindOwned() {
            super("JDK bindOwned", Shape.RESULT);
            allowsEmptyResults();
            lacks(RUNNING, COLD_START, CHILD_LEASE, TIMEOUT);
        }

        @Override
        protected Optional<Operators<?>> operators() {
            return Optional.of(new FutureOperators((lease, work) -> LeaseFutures.bindOwned(lease, work.apply(lease))));
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return Launch.listening(() -> LeaseFutures.bindOwned(lease, probe.future(lease), probe::discard));
        }
    }

    static final class Defer extends Driver {
        Defer() {
            super("JDK defer of a future", Shape.RESULT);
            allowsEmptyResults();
        }

        @Override
        protected Optional<Operators<?>> operators() {
            return Optional.of(new FutureOperators(LeaseFutures::defer));
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            Function<Lease, CompletableFuture<String>> work = child -> probe.future(probe.enter(child));
            return Launch.listening(() -> probe.timeout().isPresent()
                    ? LeaseFutures.defer(lease, probe.timeout().get(), work, probe::discard)
                    : LeaseFutures.defer(lease, work, probe::discard));
        }
    }

    static final class Await extends Driver {
        Await() {
            super("JDK await", Shape.RESULT);
            allowsEmptyResults();
            lacks(RUNNING, COLD_START, CHILD_LEASE, TIMEOUT);
            lacks("await leaves the work alone", OWNERSHIP);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return Launch.awaiting(() -> LeaseFutures.await(lease, probe.future(lease), probe::discard));
        }
    }

    static final class AwaitOwned extends Driver {
        AwaitOwned() {
            super("JDK awaitOwned", Shape.RESULT);
            allowsEmptyResults();
            lacks(RUNNING, COLD_START, CHILD_LEASE, TIMEOUT);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return Launch.awaiting(() -> LeaseFutures.awaitOwned(lease, probe.future(lease), probe::discard));
        }
    }

    static final class AwaitPlainFuture extends Driver {
        AwaitPlainFuture() {
            super("JDK awaitOwned of a plain Future", Shape.RESULT);
            allowsEmptyResults();
            lacks(RUNNING, COLD_START, CHILD_LEASE, TIMEOUT);
            lacks("a plain Future tells nobody of an outcome once the wait is over", DISCARD, LATE_ERRORS);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return Launch.awaiting(() -> {
                Work work = probe.begin(lease);
                PlainFuture future = new PlainFuture(work);
                work.reportTo(future::set, future::setException);
                return LeaseFutures.awaitOwned(lease, future);
            });
        }
    }

    private static final class PlainFuture extends FutureTask<String> {
        private final Work work;

        PlainFuture(Work work) {
            super(() -> "never run");
            this.work = work;
        }

        @Override
        protected void set(String value) {
            super.set(value);
        }

        @Override
        protected void setException(Throwable error) {
            super.setException(error);
        }

        @Override
        public boolean cancel(boolean mayInterruptIfRunning) {
            work.stop();
            return super.cancel(mayInterruptIfRunning);
        }
    }
}
