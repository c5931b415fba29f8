package dev.lease.jdbc;

import static java.util.Objects.requireNonNull;

import dev.lease.Ending;
import dev.lease.Lease;
import java.io.PrintWriter;
import java.sql.Connection;
import java.sql.ConnectionBuilder;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLTimeoutException;
import java.sql.ShardingKeyBuilder;
import java.util.logging.Logger;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * A data source whose work stops, on the server, when the current lease ends.
 *
 * <p>{@code getConnection}, every execution and every move of a cursor run under {@link Lease#current()} as it is at
 * that call. Under a lease that has ended they send nothing. If it ends meanwhile, the statement is cancelled from
 * another thread, and the connection stays usable. Either way the call throws an {@link SQLException} with the state
 * {@code 57014}, for which {@link Ending#find} gives the ending. For a deadline it is an {@link SQLTimeoutException}.
 * An update that the database completed all the same returns its count.
 *
 * <p>{@code rollback}, {@code setAutoCommit} and {@code close} work under any lease. {@code commit} rolls back and
 * throws the ending if the current lease has ended, or if a statement of the transaction was cut off and no rollback
 * to an earlier savepoint has followed. A commit that has been sent is never cancelled.
 *
 * <p>No thread is interrupted during a query. One that waits for a pool is, since nothing else ends that wait, and its
 * flag is cleared again before {@code getConnection} throws.
 */
public final class LeaseDataSource implements DataSource {
    private final DataSource target;

    private LeaseDataSource(DataSource target) {
        this.target = target;
    }

    /**
     * {@return a data source that takes its connections from the given one, and runs their work under the current
     * lease} It holds no resources; closing the pool remains the caller's job.
     *
     * @param pool the pool, or any other data source; returned as it is if it is a {@code LeaseDataSource}
     */
    public static DataSource of(DataSource pool) {
        return requireNonNull(pool, "pool") instanceof LeaseDataSource ? pool : new LeaseDataSource(pool);
    }

    @Override
    public Connection getConnection() throws SQLException {
        return Borrowing.borrow(target::getConnection);
    }

    @Override
    public Connection getConnection(@Nullable String username, @Nullable String password) throws SQLException {
        return Borrowing.borrow(() -> target.getConnection(username, password));
    }

    @Override
    public ConnectionBuilder createConnectionBuilder() throws SQLException {
        return new LeasedConnectionBuilder(target.createConnectionBuilder());
    }

    @Override
    public ShardingKeyBuilder createShardingKeyBuilder() throws SQLException {
        return target.createShardingKeyBuilder();
    }

    @Override
    public @Nullable PrintWriter getLogWriter() throws SQLException {
        return target.getLogWriter();
    }

    @Override
    public void setLogWriter(@Nullable PrintWriter writer) throws SQLException {
        target.setLogWriter(writer);
    }

    @Override
    public int getLoginTimeout() throws SQLException {
        return target.getLoginTimeout();
    }

    @Override
    public void setLoginTimeout(int seconds) throws SQLException {
        target.setLoginTimeout(seconds);
    }

    @Override
    public Logger getParentLogger() throws SQLFeatureNotSupportedException {
        return target.getParentLogger();
    }

    @Override
    public <T> T unwrap(Class<T> type) throws SQLException {
        return Wrapping.unwrap(this, target, type);
    }

    @Override
    public boolean isWrapperFor(Class<?> type) throws SQLException {
        return Wrapping.isWrapperFor(this, target, type);
    }

    @Override
    public String toString() {
        return "LeaseDataSource[" + target + "]";
    }
}
