package dev.lease.jdbc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.zaxxer.hikari.HikariDataSource;
import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Registration;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.time.Duration;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;

/** The code in docs/jdbc.md. */
class RecipesTest extends PostgresCase {
    @Test
    void aDeadlineStopsTheQuery() throws Exception {
        String url = postgres.url();
        // snippet: jdbc-wrap
        HikariDataSource pool = new HikariDataSource();
        pool.setJdbcUrl(url);
        DataSource dataSource = LeaseDataSource.of(pool);
        // end snippet
        try (pool) {
            pool.setMaximumPoolSize(1);
            dataSource.getConnection().close();

            assertTrue(report(dataSource).startsWith("TIMED_OUT: lease \"report\" timed out"));
            postgres.awaitStopped("pg_sleep(60)");
        }
    }

    private static String report(DataSource dataSource) throws SQLException {
        // snippet: jdbc-query
        try (CancellableLease lease = Lease.current().withTimeout("report", Duration.ofMillis(200));
                Registration current = lease.makeCurrent();
                Connection connection = dataSource.getConnection();
                Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery("select 'done' from pg_sleep(60)")) {
            return rows.next() ? rows.getString(1) : "no rows";
        } catch (SQLException e) {
            Ending ending = Ending.find(e).orElseThrow(() -> e); // empty for an ordinary SQL error
            return ending.toString();
        }
        // end snippet
    }

    @Test
    void anOptionalStatementIsGivenUpAndTheRestCommits() throws Exception {
        connection.setAutoCommit(false);
        statement.execute(insert(1));
        String refreshRecommendations = slowInsert;

        // snippet: jdbc-savepoint
        Savepoint before = connection.setSavepoint();
        try (CancellableLease optional = Lease.current().withTimeout(Duration.ofMillis(100));
                Registration current = optional.makeCurrent()) {
            statement.executeUpdate(refreshRecommendations);
        } catch (SQLException e) {
            if (Ending.find(e).isEmpty()) {
                throw e;
            }
            connection.rollback(before);
        }
        connection.commit();
        // end snippet

        assertEquals(1, committedRows());
    }

    @Test
    void anAuditRecordIsWrittenAfterTheEnd() throws Exception {
        String writeAuditRecord = insert(1);
        lease.cancel();
        try (Registration request = lease.makeCurrent()) {
            // snippet: jdbc-detached
            try (CancellableLease audit = Lease.current().detached().withTimeout(Duration.ofSeconds(5));
                    Registration current = audit.makeCurrent()) {
                statement.executeUpdate(writeAuditRecord);
            }
            // end snippet
        }
        assertEquals(1, committedRows());
    }
}
