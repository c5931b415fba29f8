package dev.lease.drivers.jdbc;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.LATE_ERRORS;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.jdbc.LeaseDataSource;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.Callable;
import javax.sql.DataSource;
import org.h2.jdbcx.JdbcDataSource;

/** {@link LeaseDataSource} over H2, whose queries can call the kit's work since they run in this process. */
final class JdbcDrivers {
    private JdbcDrivers() {}

    /** The work runs within {@code executeQuery}. */
    static final class Execute extends JdbcDriver {
        Execute() throws SQLException {
            super("JDBC executeQuery", "jdbc:h2:mem:lease-tck-execute");
        }
    }

    /** The work runs within {@code ResultSet.next}. */
    static final class Fetch extends JdbcDriver {
        Fetch() throws SQLException {
            super("JDBC ResultSet.next", "jdbc:h2:mem:lease-tck-fetch;LAZY_QUERY_EXECUTION=TRUE");
        }

        /** A new connection's settings make H2 recompile a query, whose fetch then ignores the user's own cancel. */
        @Override
        synchronized <T> T open(Callable<T> step) throws Exception {
            return step.call();
        }
    }

    abstract static class JdbcDriver extends Driver {
        private final DataSource leased;

        JdbcDriver(String name, String url) throws SQLException {
            super(name, Shape.RESULT);
            lacks("a statement runs under the current lease itself", CHILD_LEASE, TIMEOUT);
            lacks("a cancelled query is gone, and late rows are closed with their statement", DISCARD, LATE_ERRORS);
            JdbcDataSource database = new JdbcDataSource();
            database.setURL(url + ";DB_CLOSE_DELAY=-1;DB_CLOSE_ON_EXIT=FALSE");
            try (Connection connection = database.getConnection();
                    Statement statement = connection.createStatement()) {
                statement.execute(ProbeQuery.DEFINITION);
            }
            leased = LeaseDataSource.of(database);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return receiver -> {
                ProbeQuery query = new ProbeQuery(probe);
                Launch.awaiting(() -> run(lease, query)).start(receiver);
                return query::cancel;
            };
        }

        /** Opens a connection or a cursor. */
        <T> T open(Callable<T> step) throws Exception {
            return step.call();
        }

        private String run(Lease lease, ProbeQuery query) throws Exception {
            try (Registration current = lease.makeCurrent();
                    Connection connection = open(leased::getConnection);
                    Statement statement = connection.createStatement();
                    ResultSet rows = open(() -> query.executeOn(statement))) {
                rows.next();
                return query.value();
            } catch (SQLException failure) {
                throw query.translate(failure);
            }
        }
    }
}
