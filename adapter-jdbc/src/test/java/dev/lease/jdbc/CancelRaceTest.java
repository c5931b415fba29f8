package dev.lease.jdbc;

import static dev.lease.jdbc.PostgresCase.number;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.zaxxer.hikari.HikariDataSource;
import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.fixture.Postgres;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** A cancel travels on a connection of its own, so it can overtake its statement or be overtaken by the next. */
@ExtendWith(LeaseExtension.class)
class CancelRaceTest {
    private final Postgres postgres = Postgres.shared();
    private final String marker = Postgres.unique("race");
    private final HikariDataSource pool = postgres.pool(1);
    private final DataSource leased = LeaseDataSource.of(pool);

    private SlowNetwork network;
    private Connection connection;
    private Statement statement;

    @BeforeEach
    void connect() throws IOException, SQLException {
        network = new SlowNetwork(postgres);
        pool.setJdbcUrl(network.url());
        connection = leased.getConnection();
        statement = connection.createStatement();
    }

    @AfterEach
    void disconnect() throws IOException, SQLException {
        try (SlowNetwork relay = network;
                pool) {
            relay.statements.release();
            relay.cancels.release();
            connection.close();
        }
    }

    /** Returns an expression that waits on the server until {@link #openGate}. */
    private String closeGate() {
        postgres.execute("select pg_advisory_lock(" + marker.hashCode() + ")");
        return "pg_advisory_xact_lock_shared(" + marker.hashCode() + ") /* " + marker + " */";
    }

    private void openGate() {
        postgres.execute("select pg_advisory_unlock(" + marker.hashCode() + ")");
    }

    /** Starts a fetch that waits at the gate. The driver does not wait for a fetch's cancel, as it does for others. */
    private Call<Boolean> startGatedFetch(Lease lease) throws Exception {
        connection.setAutoCommit(false);
        statement.setFetchSize(1);
        ResultSet rows = statement.executeQuery(
                "select case when n > 1 then " + closeGate() + " end from generate_series(1, 2) n");
        assertTrue(rows.next());
        Call<Boolean> fetch = Call.start(lease, rows::next);
        postgres.awaitBlocked(marker);
        return fetch;
    }

    @Test
    void aCancelThatOvertakesItsStatementIsSentAgain(CancellableLease lease) throws Exception {
        network.statements.hold();
        Call<Boolean> call = Call.start(lease, () -> statement.execute(Postgres.slowQuery(marker)));
        network.statements.awaitTraffic();

        lease.cancel();
        Waits.until("a cancel arrives", () -> network.cancelsDelivered.get() > 0);
        network.statements.release();

        call.assertEnded();
        postgres.awaitStopped(marker);
    }

    @Test
    void aSlowCancelHoldsUpNeitherTheTimerNorOtherListeners(Lease root, ManualClock clock) throws Exception {
        CancellableLease lease = root.withTimeout(Duration.ofSeconds(1));
        Call<Boolean> call = Call.start(lease, () -> statement.execute(Postgres.slowQuery(marker)));
        postgres.awaitBlocked(marker);
        CountDownLatch listener = new CountDownLatch(1);
        lease.onEnd(ending -> listener.countDown());
        network.cancels.hold();

        clock.advance(Duration.ofSeconds(1));

        assertEquals(0, listener.getCount());
        network.cancels.awaitTraffic();
        assertTrue(postgres.isRunning(marker));
        network.cancels.release();
        call.assertEnded();
    }

    @Test
    void aCallDoesNotReturnWhileItsCancelIsTravelling(CancellableLease lease) throws Exception {
        Call<Boolean> fetch = startGatedFetch(lease);
        network.cancels.hold();
        lease.cancel();
        network.cancels.awaitTraffic();

        openGate();
        fetch.awaitParkedIn("Watch.leave");
        network.cancels.release();

        fetch.assertEnded();
        assertEquals(1, number(connection, "select 1 from pg_sleep(0.05)"));
    }

    @Test
    void anotherThreadsCloseDoesNotHandATravellingCancelToThePool(CancellableLease lease) throws Exception {
        Call<Boolean> fetch = startGatedFetch(lease);
        network.cancels.hold();
        lease.cancel();
        network.cancels.awaitTraffic();

        Call<Object> close = Call.start(Lease.background(), () -> {
            connection.close();
            return null;
        });
        close.awaitParkedIn("Watch.dismiss");
        network.cancels.release();

        fetch.assertEnded();
        close.result();
        openGate();
        connection = leased.getConnection();
        assertEquals(1, number(connection, "select 1 from pg_sleep(0.05)"));
    }

    @Test
    void aCallThatIsQueuedOnASharedConnectionDoesNotCancelTheOneThatIsRunning(CancellableLease lease) throws Exception {
        String gated = "select " + closeGate();
        Call<Boolean> running = Call.start(Lease.background(), () -> statement.execute(gated));
        postgres.awaitBlocked(marker);
        Call<Long> queued = Call.start(lease, () -> number(connection, "select 1"));
        queued.awaitParkedIn("execute");

        lease.cancel();

        queued.assertEnded();
        assertFalse(running.isDone());
        openGate();
        assertTrue(running.result());
        assertEquals(0, network.cancelsDelivered.get());
    }

    @Test
    void wheneverTheLeaseEndsTheStatementStopsAndTheNextIsUnharmed(Lease root) throws Exception {
        Random random = new Random(20);
        for (int round = 0; round < 40; round++) {
            CancellableLease lease = root.withCancel();
            Call<Boolean> call = Call.start(lease, () -> statement.execute(Postgres.slowQuery(marker)));
            LockSupport.parkNanos(random.nextInt(400_000));

            lease.cancel();

            call.assertEnded();
            assertEquals(1, number(connection, "select 1 from pg_sleep(0.002)"));
        }
    }
}
