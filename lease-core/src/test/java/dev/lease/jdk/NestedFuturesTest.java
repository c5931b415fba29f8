package dev.lease.jdk;

import static dev.lease.jdk.Outcomes.assertFailsAs;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

@ExtendWith(LeaseExtension.class)
class NestedFuturesTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final List<Runnable> queue = new ArrayList<>();
    private final List<String> discarded = new ArrayList<>();

    /** A task that ends the lease and then returns, when the queue is run. */
    private <T> CompletableFuture<T> late(CancellableLease lease, T value) {
        return LeaseFutures.blocking(
                lease,
                own -> {
                    lease.cancel();
                    return value;
                },
                queue::add);
    }

    @Test
    void aLateValueReachesTheNearestHookOnce(Lease root) {
        List<Function<CancellableLease, Future<?>>> nestings = List.of(
                lease -> LeaseFutures.bind(lease, late(lease, "late"), discarded::add),
                lease -> LeaseFutures.bindOwned(lease, late(lease, "late"), discarded::add),
                lease -> LeaseFutures.defer(lease, own -> late(lease, "late"), discarded::add),
                lease -> LeaseFutures.defer(lease, own -> late(lease, "late").thenApply(String::trim), discarded::add),
                lease -> LeaseFutures.<String>defer(
                        lease, own -> LeaseFutures.defer(own, inner -> late(lease, "late")), discarded::add),
                lease -> LeaseFutures.<String>defer(
                        lease,
                        own -> LeaseFutures.bindOwned(own, late(lease, "late"), discarded::add),
                        outer -> discarded.add("outer")));
        for (var nesting : nestings) {
            discarded.clear();
            Future<?> result = nesting.apply(root.withCancel());
            queue.remove(0).run();
            assertFailsAs(Reason.CANCELLED, result);
            assertEquals(List.of("late"), discarded);
        }
    }

    @Test
    void awaitsHookGetsWhatABlockingTaskReturnsAfterTheWait(CancellableLease lease) {
        CompletableFuture<Future<String>> self = new CompletableFuture<>();
        CompletableFuture<String> task = LeaseFutures.blocking(
                lease,
                own -> {
                    lease.cancel();
                    CompletableFuture<String> same = (CompletableFuture<String>) self.join();
                    assertThrows(LeaseCancelledException.class, () -> LeaseFutures.await(lease, same, discarded::add));
                    return "late";
                },
                queue::add);
        self.complete(task);
        queue.get(0).run();
        assertEquals(List.of("late"), discarded);
    }

    @Test
    void aHookGetsNeitherAnotherTypeNorASharedValue(Lease root) {
        CancellableLease first = root.withCancel();
        Future<String> mapped =
                LeaseFutures.defer(first, own -> late(first, 7).thenApply(String::valueOf), discarded::add);
        queue.get(0).run();
        assertFailsAs(Reason.CANCELLED, mapped);

        CancellableLease second = root.withCancel();
        CompletableFuture<String> shared = new CompletableFuture<>();
        Future<String> waiting = LeaseFutures.defer(second, own -> LeaseFutures.bind(own, shared), discarded::add);
        second.cancel();
        shared.complete("everyone's");
        assertFailsAs(Reason.CANCELLED, waiting);
        assertEquals(List.of(), discarded);
    }

    @Test
    void aLateNullReachesAHookThatNeedNotExpectIt(CancellableLease lease) {
        CompletableFuture<String> work = new CompletableFuture<>();
        Future<String> counting = LeaseFutures.bind(lease, work, discarded::add);
        Future<String> careless = LeaseFutures.bind(lease, work, value -> discarded.add(value.trim()));
        lease.cancel();
        work.complete(null);
        assertFailsAs(Reason.CANCELLED, counting);
        assertFailsAs(Reason.CANCELLED, careless);
        assertEquals(Arrays.asList((String) null), discarded);
    }
}
