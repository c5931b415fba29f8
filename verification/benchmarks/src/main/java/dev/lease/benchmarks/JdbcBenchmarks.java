package dev.lease.benchmarks;

import dev.lease.Registration;
import dev.lease.jdbc.LeaseDataSource;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.h2.jdbcx.JdbcDataSource;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;

/**
 * One look-up by key, from preparing it to closing it. H2 in memory is the hardest case for a wrapper, since no network
 * hides its cost.
 */
@State(Scope.Thread)
@SuppressWarnings("NullAway.Init") // JMH calls open()
@Warmup(iterations = 12) // the JIT needs about three seconds for H2
public class JdbcBenchmarks {
    private static final int ROWS = 1024;

    private Connection bare;
    private Connection leased;
    private int lookUps;

    @Setup
    public void open() throws SQLException {
        JdbcDataSource database = new JdbcDataSource();
        database.setURL("jdbc:h2:mem:benchmark");
        bare = database.getConnection();
        leased = LeaseDataSource.of(database).getConnection();
        try (Statement statement = bare.createStatement()) {
            statement.execute("create table item (id int primary key, price int)"
                    + " as select x, x * 2 from system_range(0, " + (ROWS - 1) + ")");
        }
    }

    @TearDown
    public void close() throws SQLException {
        leased.close();
        bare.close();
    }

    @Benchmark
    public int statement() throws SQLException {
        return lookUp(leased);
    }

    @Benchmark
    public int statementUnderLease(Parents.Ours ours) throws SQLException {
        try (Registration current = ours.timed.makeCurrent()) {
            return lookUp(leased);
        }
    }

    @Benchmark
    public int statementBare() throws SQLException {
        return lookUp(bare);
    }

    /** The key changes, or H2 would answer from its cache of results. */
    private int lookUp(Connection connection) throws SQLException {
        try (PreparedStatement query = connection.prepareStatement("select price from item where id = ?")) {
            query.setInt(1, lookUps++ & (ROWS - 1));
            try (ResultSet rows = query.executeQuery()) {
                rows.next();
                return rows.getInt(1);
            }
        }
    }
}
