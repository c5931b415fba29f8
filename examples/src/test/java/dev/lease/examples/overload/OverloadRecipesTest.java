package dev.lease.examples.overload;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.zaxxer.hikari.HikariDataSource;
import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.jdk.LeaseFutures;
import dev.lease.jdk.LeaseLimiter;
import dev.lease.jdk.LeaseLimiter.Permit;
import dev.lease.reactor.ReactorLeases;
import dev.lease.rxjava.RxLeases;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.core.Single;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Future;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.publisher.Mono;

@ExtendWith(LeaseExtension.class)
class OverloadRecipesTest {
    // snippet: overload-limiter
    LeaseLimiter limiter = LeaseLimiter.of(8);
    // end snippet

    private String render(Lease lease) throws InterruptedException {
        // snippet: overload-blocking
        try (Permit permit = limiter.acquire(lease)) {
            return renderReport(lease);
        }
        // end snippet
    }

    private String renderReport(Lease lease) {
        lease.ensureActive();
        return "rendered with " + limiter.available() + " to spare";
    }

    @Test
    void blockingWorkHoldsAPermitWhileItRuns(CancellableLease lease) throws Exception {
        assertEquals("rendered with 7 to spare", render(lease));
        lease.cancel();
        assertThrows(LeaseEndedException.class, () -> render(lease));
        assertEquals(8, limiter.available());
    }

    // snippet: overload-future
    <T> CompletableFuture<T> limited(Lease parent, Function<Lease, CompletableFuture<T>> work) {
        return LeaseFutures.defer(parent, lease -> {
            CompletableFuture<Permit> asked = limiter.acquireAsync(lease);
            lease.onEnd(ending -> {
                var unused = asked.thenAccept(Permit::close);
            });
            return asked.thenCompose(permit -> LeaseFutures.defer(lease, work));
        });
    }
    // end snippet

    @Test
    void aFutureGivesItsPermitBackHoweverItEnds(CancellableLease lease) {
        limiter = LeaseLimiter.of(1);
        CompletableFuture<String> answer = new CompletableFuture<>();
        CompletableFuture<String> succeeds = limited(lease, own -> answer);
        CompletableFuture<String> leaves = limited(lease, own -> new CompletableFuture<>());
        CompletableFuture<String> isCancelled = limited(lease, own -> new CompletableFuture<>());
        CompletableFuture<String> isCutOff = limited(lease, own -> new CompletableFuture<>());
        assertEquals(3, limiter.waiting());

        leaves.cancel(false);
        answer.complete("done");
        assertEquals("done", succeeds.join());
        assertEquals(1, limiter.waiting());

        isCancelled.cancel(false);
        assertEquals(0, limiter.waiting());
        assertEquals(0, limiter.available());

        lease.cancel();
        assertEquals(
                lease.ending(),
                isCutOff.handle((value, error) -> Ending.find(error)).join());
        assertEquals(1, limiter.available());
    }

    // snippet: overload-reactor
    <T> Mono<T> limited(Lease lease, Mono<T> work) {
        return Mono.using(
                () -> limiter.acquireAsync(lease),
                asked -> Mono.fromFuture(asked).flatMap(permit -> ReactorLeases.bind(lease, work)),
                asked -> {
                    asked.cancel(false);
                    var unused = asked.thenAccept(Permit::close);
                });
    }
    // end snippet

    // snippet: overload-rxjava
    <T> Single<T> limited(Lease lease, Single<T> work) {
        return Single.using(
                () -> limiter.acquireAsync(lease),
                asked -> Single.fromCompletionStage(asked).flatMap(permit -> RxLeases.bind(lease, work)),
                asked -> {
                    asked.cancel(false);
                    var unused = asked.thenAccept(Permit::close);
                },
                false);
    }
    // end snippet

    @Test
    void aMonoGivesItsPermitBackHoweverItEnds(Lease parent, ManualClock clock) {
        assertPermitComesBack(
                parent,
                clock,
                (lease, work) -> limited(lease, Mono.fromFuture(work)).toFuture());
    }

    @Test
    void aDiscardHookDownstreamIsNotGivenThePermit(Lease lease) {
        var running = limited(lease, Mono.never())
                .doOnDiscard(Permit.class, Permit::close)
                .subscribe();
        assertEquals(7, limiter.available());
        running.dispose();
        assertEquals(8, limiter.available());
    }

    @Test
    void aSingleGivesItsPermitBackHoweverItEnds(Lease parent, ManualClock clock) {
        assertPermitComesBack(
                parent,
                clock,
                (lease, work) -> limited(lease, Single.fromCompletionStage(work))
                        .toCompletionStage()
                        .toCompletableFuture());
    }

    private void assertPermitComesBack(
            Lease parent,
            ManualClock clock,
            BiFunction<Lease, CompletableFuture<String>, CompletableFuture<String>> run) {
        limiter = LeaseLimiter.of(1);
        CompletableFuture<String> work = new CompletableFuture<>();
        CompletableFuture<String> first = run.apply(parent, work);
        Future<String> cancelledWaiting = run.apply(parent, new CompletableFuture<>());
        CompletableFuture<String> expiresWaiting =
                run.apply(parent.withTimeout(Duration.ofSeconds(1)), new CompletableFuture<>());
        Future<String> cancelledRunning = run.apply(parent, new CompletableFuture<>());
        CompletableFuture<String> expiresRunning =
                run.apply(parent.withTimeout(Duration.ofSeconds(9)), new CompletableFuture<>());
        CompletableFuture<String> last = run.apply(parent, CompletableFuture.completedFuture("last"));

        cancelledWaiting.cancel(true);
        clock.advance(Duration.ofSeconds(1));
        assertEquals(Reason.TIMED_OUT, reasonOf(expiresWaiting));
        assertEquals(3, limiter.waiting());

        work.complete("first");
        assertEquals("first", first.getNow(null));
        cancelledRunning.cancel(true);
        assertFalse(last.isDone());
        clock.advance(Duration.ofSeconds(8));
        assertEquals(Reason.TIMED_OUT, reasonOf(expiresRunning));
        assertEquals("last", last.getNow(null));
        assertEquals(1, limiter.available());
    }

    @Test
    void aPoolIsAskedOnlyWhenItHasAConnectionToGive(Lease lease) throws Exception {
        try (HikariDataSource pool = new HikariDataSource()) {
            pool.setJdbcUrl("jdbc:h2:mem:overload");
            pool.setMaximumPoolSize(1);
            // snippet: overload-pool-limiter
            LeaseLimiter connections = LeaseLimiter.of(pool.getMaximumPoolSize());
            // end snippet

            assertTrue(query(lease, connections, pool));
            assertEquals(1, connections.available());
            assertEquals(0, pool.getHikariPoolMXBean().getActiveConnections());
        }
    }

    private static boolean query(Lease lease, LeaseLimiter connections, HikariDataSource pool)
            throws InterruptedException, SQLException {
        // snippet: overload-pool
        try (Permit permit = connections.acquire(lease);
                Connection connection = pool.getConnection()) {
            return loadOrders(connection);
        }
        // end snippet
    }

    private static boolean loadOrders(Connection connection) throws SQLException {
        return connection.isValid(30);
    }

    private static Reason reasonOf(CompletableFuture<String> failed) {
        return Ending.find(assertThrows(CompletionException.class, () -> failed.getNow(null)))
                .orElseThrow()
                .reason();
    }
}
