package dev.lease.jdbc;

import static dev.lease.jdbc.Call.assertEnds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.zaxxer.hikari.HikariDataSource;
import dev.lease.Ending;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.ConnectionBuilder;
import java.sql.SQLException;
import java.sql.SQLTransientConnectionException;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Each test begins with the pool's only connection taken. */
class BorrowingTest extends PostgresCase {
    @ParameterizedTest
    @EnumSource
    void aWaitForThePoolEndsAndLeavesItsQueue(Call.On kind) throws Exception {
        Call<Connection> waiter = Call.start(kind, lease, leased::getConnection);
        waiter.awaitParkedIn("ConcurrentBag.borrow");

        lease.cancel();

        waiter.assertEnded();
        assertEquals(0, pool.getHikariPoolMXBean().getThreadsAwaitingConnection());
        assertConnectionSurvived();
    }

    @Test
    void underAnEndedLeaseThePoolIsNotEvenStarted() {
        try (HikariDataSource unused = postgres.pool(1)) {
            lease.cancel();

            assertEnds(lease, LeaseDataSource.of(unused)::getConnection);

            assertFalse(unused.isRunning());
        }
    }

    @Test
    void aWaiterGetsAConnectionThatIsGivenBackInTime() throws Exception {
        Call<Connection> waiter = Call.start(lease, leased::getConnection);
        waiter.awaitParkedIn("ConcurrentBag.borrow");

        connection.close();

        connection = waiter.result();
        assertEquals(backend, number(connection, "select pg_backend_pid()"));
    }

    @Test
    void anInterruptFromElsewhereKeepsItsMeaning() throws Exception {
        Call<Connection> waiter = Call.start(lease, leased::getConnection);
        waiter.awaitParkedIn("ConcurrentBag.borrow");

        waiter.thread.interrupt();

        assertInstanceOf(InterruptedException.class, waiter.failure().getCause());
        assertTrue(waiter.leftInterrupted());
    }

    @Test
    void thePoolsOwnTimeoutIsNoEnding() {
        try (HikariDataSource impatient = postgres.pool(1)) {
            impatient.setConnectionTimeout(250);
            SQLException timeout = assertThrows(
                    SQLTransientConnectionException.class,
                    () -> lease.call(() -> {
                        try (Connection only = impatient.getConnection()) {
                            return LeaseDataSource.of(impatient).getConnection();
                        }
                    }));

            assertEquals(Optional.empty(), Ending.find(timeout));
        }
    }

    @Test
    void aConnectionBuilderWaitsUnderTheLeaseToo() throws Exception {
        ConnectionBuilder builder = (ConnectionBuilder) Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {ConnectionBuilder.class},
                (self, method, arguments) -> method.getName().equals("build") ? pool.getConnection() : self);
        try (HikariDataSource sharded = new HikariDataSource() {
            @Override
            public ConnectionBuilder createConnectionBuilder() {
                return builder;
            }
        }) {
            Call<Connection> waiter = Call.start(
                    lease,
                    LeaseDataSource.of(sharded)
                            .createConnectionBuilder()
                            .user("ann")
                            .password("")::build);
            waiter.awaitParkedIn("ConcurrentBag.borrow");

            lease.cancel();

            waiter.assertEnded();
        }
    }

    @Test
    void thePoolIsAskedOnTheCallersThread() throws Exception {
        AtomicReference<Thread> asked = new AtomicReference<>();
        try (HikariDataSource routing = new HikariDataSource() {
            @Override
            public Connection getConnection() {
                asked.set(Thread.currentThread());
                return connection;
            }
        }) {
            lease.call(LeaseDataSource.of(routing)::getConnection);
        }
        assertSame(Thread.currentThread(), asked.get());
    }

    @ParameterizedTest
    @EnumSource
    void aConnectionThatIsBeingOpenedIsNotBrokenButGivenBack(Call.On kind) throws Exception {
        try (HikariDataSource slow = postgres.pool(1);
                SlowNetwork network = new SlowNetwork(postgres)) {
            slow.setJdbcUrl(network.url());
            network.statements.hold();
            Call<Connection> waiter = Call.start(kind, lease, LeaseDataSource.of(slow)::getConnection);
            network.statements.awaitTraffic();
            if (kind == Call.On.VIRTUAL_THREAD) {
                waiter.awaitParkedIn("sun.nio.ch.");
            }

            lease.cancel();
            Call.awaitACancelSent();
            network.statements.release();

            assertEquals(0, waiter.assertEnded().getCause().getSuppressed().length);
            assertEquals(0, slow.getHikariPoolMXBean().getActiveConnections());
            assertEquals(1, slow.getHikariPoolMXBean().getIdleConnections());
        }
    }
}
