package dev.lease.examples.migration;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseTask;
import dev.lease.jdk.LeaseBlocking;
import dev.lease.loom.LoomLeases;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.StructureViolationException;
import java.util.concurrent.StructuredTaskScope;

/**
 * Leases with {@code StructuredTaskScope} and {@code ScopedValue}, as they are in JDK 25. The former is a preview, so
 * the build does not compile this file: {@code ScopedQuotesTest} launches it and checks what it prints.
 */
public final class ScopedQuotes {
    private ScopedQuotes() {}

    // snippet: migration-structured-task-scope
    static int quote(Lease caller, LeaseTask<Integer> subtotal, LeaseTask<Integer> discount) throws Exception {
        return LeaseBlocking.callInterruptibly(caller, lease -> {
            try (var scope = StructuredTaskScope.open();
                    var forks = lease.withCancel()) { // declared last, so it ends before the scope waits
                var sum = scope.fork(() -> subtotal.call(forks));
                var off = scope.fork(() -> discount.call(forks));
                scope.join();
                return sum.get() - off.get();
            } catch (StructuredTaskScope.FailedException failed) {
                throw failed.getCause() instanceof Exception cause ? cause : failed;
            }
        });
    }
    // end snippet

    // snippet: migration-scoped-value
    static final ScopedValue<Lease> LEASE = ScopedValue.newInstance();

    static <T> LeaseTask<T> scoped(Callable<T> work) {
        return lease -> ScopedValue.where(LEASE, lease).call(work::call);
    }

    static boolean isStillWanted(Lease caller) throws InterruptedException {
        return LoomLeases.call(caller, scoped(() -> LEASE.get().isActive()));
    }
    // end snippet

    public static void main(String[] args) {
        show("success", lease -> quote(lease, own -> 5, own -> 1));
        show("failure", ScopedQuotes::failBesideAPoller);
        show("cancel", ScopedQuotes::cancelTheCaller);
        show("rebound", ScopedQuotes::isStillWanted);
        show(
                "fork inherits",
                lease -> scoped(() -> quote(lease, own -> LEASE.get() == lease ? 1 : 0, own -> 0))
                        .call(lease));
        show(
                "task inherits",
                lease -> scoped(() -> LoomLeases.call(lease, own -> LEASE.isBound()))
                        .call(lease));
        show("current in fork", lease -> quote(lease, own -> Lease.current() == Lease.background() ? 0 : 1, own -> 0));
        show("listener sees", ScopedQuotes::readInAListener);
        show("bound after open", ScopedQuotes::bindBetweenOpenAndFork);
    }

    private static Object failBesideAPoller(Lease lease) throws Exception {
        CountDownLatch polling = new CountDownLatch(1);
        return quote(lease, own -> pollIgnoringInterrupts(own, polling), own -> {
            polling.await();
            throw new IOException("outage");
        });
    }

    private static Object cancelTheCaller(Lease parent) throws Exception {
        CountDownLatch started = new CountDownLatch(2);
        try (CancellableLease caller = parent.withCancel()) {
            LoomLeases.start(parent, own -> {
                started.await();
                return caller.cancel();
            });
            return quote(caller, own -> pollIgnoringInterrupts(own, started), own -> {
                started.countDown();
                Thread.sleep(Duration.ofHours(1));
                return 0;
            });
        } catch (LeaseEndedException ended) {
            return ended.ending().reason() + ", interrupted " + Thread.interrupted();
        }
    }

    private static int pollIgnoringInterrupts(Lease lease, CountDownLatch started) {
        started.countDown();
        while (lease.isActive()) {
            Thread.yield();
        }
        return 0;
    }

    private static Object readInAListener(Lease parent) {
        CancellableLease lease = parent.withCancel();
        CompletableFuture<Lease> seen = new CompletableFuture<>();
        ScopedValue.where(LEASE, lease).run(() -> lease.onEnd(ending -> seen.complete(LEASE.get())));
        ScopedValue.where(LEASE, parent).run(lease::cancel);
        return seen.join() == parent ? "the canceller's" : "the registrant's";
    }

    private static Object bindBetweenOpenAndFork(Lease lease) throws Exception {
        try (var scope = StructuredTaskScope.open()) {
            return scoped(() -> scope.fork(() -> 0)).call(lease);
        } catch (StructureViolationException violation) {
            return "refused";
        }
    }

    private static void show(String name, LeaseTask<?> scenario) {
        try (CancellableLease lease = Lease.background().withCancel()) {
            System.out.println(name + ": " + scenario.call(lease));
        } catch (Exception failure) {
            System.out.println(name + ": " + failure);
        }
    }
}
