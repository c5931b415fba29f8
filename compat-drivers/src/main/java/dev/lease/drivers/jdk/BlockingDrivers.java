package dev.lease.drivers.jdk;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.COLD_START;
import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.INTERRUPT;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.jdk.LeaseBlocking;
import dev.lease.jdk.LeaseExecutors;
import dev.lease.jdk.LeaseFutures;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Receiver;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.AbstractExecutorService;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** The bridges for code that holds a thread. */
final class BlockingDrivers {
    private static final String SAME_THREAD =
            "the task has the caller's thread, so an interrupt goes to the task alone";

    private BlockingDrivers() {}

    static final class Blocking extends Driver {
        Blocking() {
            super("JDK blocking", Shape.BLOCKING);
            allowsEmptyResults();
            lacks("only blockingInterruptibly interrupts", INTERRUPT);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return Launch.listening(() -> probe.timeout().isPresent()
                    ? LeaseFutures.blocking(
                            lease, probe.timeout().get(), probe::block, probe.executor(), probe::discard)
                    : LeaseFutures.blocking(lease, probe::block, probe.executor(), probe::discard));
        }
    }

    static final class BlockingInterruptibly extends Driver {
        BlockingInterruptibly() {
            super("JDK blockingInterruptibly", Shape.BLOCKING);
            allowsEmptyResults();
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return Launch.listening(() -> probe.timeout().isPresent()
                    ? LeaseFutures.blockingInterruptibly(
                            lease, probe.timeout().get(), probe::block, probe.executor(), probe::discard)
                    : LeaseFutures.blockingInterruptibly(lease, probe::block, probe.executor(), probe::discard));
        }
    }

    static final class CallInterruptibly extends Driver {
        CallInterruptibly() {
            super("JDK callInterruptibly", Shape.BLOCKING);
            allowsEmptyResults();
            lacks(SAME_THREAD, NATIVE_CANCEL);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return calling(
                    probe,
                    () -> probe.timeout().isPresent()
                            ? LeaseBlocking.callInterruptibly(
                                    lease, probe.timeout().get(), probe::block, probe::discard)
                            : LeaseBlocking.callInterruptibly(lease, probe::block, probe::discard));
        }
    }

    static final class CallClosing extends Driver {
        CallClosing() {
            super("JDK callClosing", Shape.BLOCKING);
            allowsEmptyResults();
            lacks(SAME_THREAD, NATIVE_CANCEL);
            lacks("it closes a resource instead", INTERRUPT);
            lacks("it takes only a lease, the resource and the task", TIMEOUT);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return calling(probe, () -> LeaseBlocking.callClosing(lease, () -> {}, probe::block, probe::discard));
        }
    }

    static final class CloseOnEnd extends Driver {
        CloseOnEnd() {
            super("JDK closeOnEnd", Shape.RESOURCE);
            lacks("it is handed a resource that is already open", COLD_START, CHILD_LEASE, TIMEOUT);
            lacks("an AutoCloseable tells nobody that it was closed", NATIVE_CANCEL);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return receiver -> LeaseBlocking.closeOnEnd(lease, probe.begin(lease)::stop)::remove;
        }
    }

    static final class Submit extends Driver {
        Submit() {
            super("JDK propagating ExecutorService", Shape.BLOCKING);
            allowsEmptyResults();
            lacks("submit takes only the task", TIMEOUT, DISCARD);
            lacks("only the future's own cancel(true) interrupts", INTERRUPT);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            ExecutorService service = LeaseExecutors.propagating(new ServiceView(probe.executor()));
            return receiver -> {
                Future<String> future = submit(service, lease, probe, receiver);
                return () -> future.cancel(false);
            };
        }

        @Override
        protected Optional<Launch> prepareForShutdown(Lease lease, Probe probe) {
            ExecutorService service = LeaseExecutors.propagating(Executors.newSingleThreadExecutor());
            return Optional.of(receiver -> {
                var unused = submit(service, lease, probe, receiver);
                return service::shutdownNow;
            });
        }

        private static Future<String> submit(ExecutorService service, Lease lease, Probe probe, Receiver receiver) {
            try (Registration stay = lease.makeCurrent()) {
                Future<String> future = service.submit(() -> probe.block(probe.enter(Lease.current())));
                Launch.awaiting(future::get).start(receiver);
                return future;
            }
        }
    }

    /** Makes a blocking call on the probe's executor, where the kit can see what becomes of the thread. */
    static Launch calling(Probe probe, Callable<String> call) {
        return receiver -> {
            probe.executor().execute(() -> {
                try {
                    receiver.onValue(call.call());
                } catch (Throwable error) {
                    receiver.onError(error);
                }
            });
            return () -> {};
        };
    }

    /** An executor as a service that is never shut down. */
    private static final class ServiceView extends AbstractExecutorService {
        private final Executor executor;

        ServiceView(Executor executor) {
            this.executor = executor;
        }

        @Override
        public void execute(Runnable task) {
            executor.execute(task);
        }

        @Override
        public void shutdown() {
            throw new UnsupportedOperationException();
        }

        @Override
        public List<Runnable> shutdownNow() {
            throw new UnsupportedOperationException();
        }

        @Override
        public boolean isShutdown() {
            return false;
        }

        @Override
        public boolean isTerminated() {
            return false;
        }

        @Override
        public boolean awaitTermination(long timeout, TimeUnit unit) {
            throw new UnsupportedOperationException();
        }
    }
}
