package dev.lease.jdbc;

import static org.junit.jupiter.api.Assertions.assertEquals;

import com.zaxxer.hikari.HikariDataSource;
import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.fixture.Postgres;
import dev.lease.tck.LeaseExtension;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.Callable;
import javax.sql.DataSource;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.ExtendWith;

/** A real PostgreSQL behind a HikariCP of one connection, which is borrowed, with a table and a lease. */
@ExtendWith(LeaseExtension.class)
abstract class PostgresCase {
    final Postgres postgres = Postgres.shared();
    final HikariDataSource pool = postgres.pool(1);
    final DataSource leased = LeaseDataSource.of(pool);

    /** Also marks the test's queries. */
    final String table = Postgres.unique("t");

    final String slowQuery = Postgres.slowQuery(table);
    final String slowInsert = "insert into " + table + " select 99 from pg_sleep(600)";

    ManualClock clock;
    Lease root;
    CancellableLease lease;
    Connection connection;
    Statement statement;
    long backend;

    @BeforeEach
    void connect(ManualClock clock, Lease root) throws SQLException {
        this.clock = clock;
        this.root = root;
        lease = root.withCancel("request");
        postgres.execute("create table " + table + " (id int primary key)");
        connection = leased.getConnection();
        statement = connection.createStatement();
        backend = number(connection, "select pg_backend_pid()");
    }

    @AfterEach
    void disconnect() throws SQLException {
        try (pool) {
            connection.close();
        }
    }

    static long number(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(sql)) {
            rows.next();
            return rows.getLong(1);
        }
    }

    String insert(int id) {
        return "insert into " + table + " values (" + id + ")";
    }

    long committedRows() {
        return postgres.number("select count(*) from " + table);
    }

    /** Ends the lease once the work is blocked on the server, and asserts that it stops there and fails here. */
    SQLException cutOff(Callable<?> work) throws Exception {
        return cutOff(Call.start(lease, work));
    }

    SQLException cutOff(Call<?> call) {
        postgres.awaitBlocked(table);
        lease.cancel();
        SQLException ending = call.assertEnded();
        postgres.awaitStopped(table);
        return ending;
    }

    /** Asserts that the pool still has the same server process, and that it answers. */
    void assertConnectionSurvived() throws SQLException {
        connection.close();
        connection = leased.getConnection();
        assertEquals(backend, number(connection, "select pg_backend_pid()"));
    }
}
