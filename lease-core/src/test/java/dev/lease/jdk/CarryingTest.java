package dev.lease.jdk;

import static dev.lease.fixtures.Waits.PATIENCE_SECONDS;
import static dev.lease.fixtures.Waits.resultOf;
import static dev.lease.fixtures.Waits.until;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.tck.LeaseExtension;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class CarryingTest {
    private final ScheduledExecutorService pool = Executors.newSingleThreadScheduledExecutor();
    private final ScheduledExecutorService service = LeaseExecutors.carrying(pool);
    private final List<Lease> seen = new CopyOnWriteArrayList<>();
    private final Runnable record = () -> seen.add(Lease.current());
    private final Callable<Object> call = Executors.callable(record);

    @AfterEach
    void stop() throws InterruptedException {
        service.shutdownNow();
        assertTrue(service.awaitTermination(PATIENCE_SECONDS, SECONDS));
    }

    @Test
    void everyWayOfHandingOverCarriesALeaseThatHasEnded(CancellableLease lease) throws Exception {
        lease.cancel();
        lease.call(() -> {
            service.execute(record);
            resultOf(service.submit(record));
            resultOf(service.submit(record, "result"));
            resultOf(service.submit(call));
            service.invokeAll(List.of(call));
            service.invokeAll(List.of(call), PATIENCE_SECONDS, SECONDS);
            service.invokeAny(List.of(call));
            service.invokeAny(List.of(call), PATIENCE_SECONDS, SECONDS);
            resultOf(service.schedule(record, 1, MILLISECONDS));
            return resultOf(service.schedule(call, 1, MILLISECONDS));
        });
        assertEquals(Collections.nCopies(10, lease), seen);
        assertSame(Lease.background(), resultOf(pool.submit(Lease::current)));
    }

    @Test
    void periodicTasksKeepTheirLeaseAndOutliveIt(CancellableLease lease) throws Exception {
        List<Callable<Future<?>>> ways = List.of(
                () -> service.scheduleAtFixedRate(record, 0, 1, MILLISECONDS),
                () -> service.scheduleWithFixedDelay(record, 0, 1, MILLISECONDS));
        for (Callable<Future<?>> way : ways) {
            Future<?> repeating = lease.call(way);
            assertEquals(0, LeaseTree.of(lease).listeners());
            lease.cancel();
            int before = seen.size();
            until(() -> seen.size() > before + 2);
            repeating.cancel(false);
            resultOf(pool.submit(() -> {}));
        }
        assertTrue(seen.stream().allMatch(lease::equals));
    }

    @Test
    void aFutureBehindSomebodyElsesWrapperCompletes(CancellableLease lease) throws Exception {
        List<Runnable> queue = new ArrayList<>();
        Executor carrying = LeaseExecutors.carrying(queue::add);
        Executor foreign = task -> carrying.execute(() -> task.run());
        CompletableFuture<Lease> step = lease.call(() -> CompletableFuture.supplyAsync(Lease::current, foreign));
        lease.cancel();
        queue.forEach(Runnable::run);
        assertSame(lease, step.getNow(null));
    }

    @Test
    void theBackgroundIsCarriedToAThreadThatHasAnotherLease(Lease lease) {
        List<Runnable> queue = new ArrayList<>();
        LeaseExecutors.carrying(queue::add).execute(record);
        lease.run(queue.get(0));
        assertEquals(List.of(Lease.background()), seen);
    }
}
