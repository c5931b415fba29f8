package dev.lease.jdbc;

import dev.lease.Lease;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A cursor whose moves run under the current lease. Reading a column of the row at hand is left alone. */
final class LeasedResultSet extends ForwardingResultSet implements ResultSet {
    private final LeasedConnection owner;
    private final Session session;
    private final @Nullable Statement statement;

    /** The lease that ended during a move. Rows may be missing from then on, whatever lease is current. */
    private @Nullable Lease cutOffBy;

    private @Nullable Boolean holdsCursors;

    LeasedResultSet(ResultSet target, LeasedConnection owner, @Nullable Statement statement) {
        super(target);
        this.owner = owner;
        this.session = owner.session;
        this.statement = statement;
    }

    private boolean move(SqlCall<Boolean> call) throws SQLException {
        ensureWhole();
        Lease lease = Lease.current();
        return lease == Lease.background() ? call.call() : moveUnder(lease, call);
    }

    private boolean moveUnder(Lease lease, SqlCall<Boolean> call) throws SQLException {
        session.admit(lease);
        boolean onRow = false;
        try {
            onRow = session.fetch(lease, statement, call);
            session.admitRows(lease);
            return onRow;
        } catch (SQLException failure) {
            if (!lease.isActive()) {
                cutOffBy = lease;
            }
            throw failure;
        } finally {
            if (!onRow) {
                session.rest();
            }
        }
    }

    private void moveOffRows(SqlAction action) throws SQLException {
        move(() -> {
            action.run();
            return false;
        });
    }

    /** The driver does this with a statement of its own, which ours cannot cancel. */
    private void onRow(SqlAction action) throws SQLException {
        ensureWhole();
        session.execute(null, () -> {
            action.run();
            return true;
        });
    }

    /** If a column names a cursor, PostgreSQL's driver fetches all of it in {@code getObject}. */
    private <T> @Nullable T column(SqlCall<T> call, Class<T> type) throws SQLException {
        boolean mayFetch = Lease.current() != Lease.background() && holdsCursors();
        return owner.wrapIfCursor(mayFetch ? session.execute(null, call) : call.call(), type);
    }

    private boolean holdsCursors() {
        if (holdsCursors == null) {
            boolean found = false;
            try {
                ResultSetMetaData columns = getMetaData();
                for (int column = columns == null ? 0 : columns.getColumnCount(); column > 0 && !found; column--) {
                    found = columns.getColumnType(column) == Types.REF_CURSOR;
                }
            } catch (SQLException unknown) {
                // If the result set is of no use, getObject says so.
            }
            holdsCursors = found;
        }
        return holdsCursors;
    }

    private void ensureWhole() throws SQLException {
        if (cutOffBy != null) {
            throw Endings.of(cutOffBy, "The cursor was cut off");
        }
    }

    @Override
    public boolean next() throws SQLException {
        return move(super::next);
    }

    @Override
    public boolean previous() throws SQLException {
        return move(super::previous);
    }

    @Override
    public boolean first() throws SQLException {
        return move(super::first);
    }

    @Override
    public boolean last() throws SQLException {
        return move(super::last);
    }

    @Override
    public boolean absolute(int row) throws SQLException {
        return move(() -> super.absolute(row));
    }

    @Override
    public boolean relative(int rows) throws SQLException {
        return move(() -> super.relative(rows));
    }

    @Override
    public void beforeFirst() throws SQLException {
        moveOffRows(super::beforeFirst);
    }

    @Override
    public void afterLast() throws SQLException {
        moveOffRows(super::afterLast);
    }

    /** A driver may have to fetch in order to know. */
    @Override
    public boolean isLast() throws SQLException {
        return move(super::isLast);
    }

    @Override
    public boolean isAfterLast() throws SQLException {
        ensureWhole();
        return super.isAfterLast();
    }

    @Override
    public void insertRow() throws SQLException {
        onRow(super::insertRow);
    }

    @Override
    public void updateRow() throws SQLException {
        onRow(super::updateRow);
    }

    @Override
    public void deleteRow() throws SQLException {
        onRow(super::deleteRow);
    }

    @Override
    public void refreshRow() throws SQLException {
        onRow(super::refreshRow);
    }

    @Override
    public @Nullable Object getObject(int index) throws SQLException {
        return column(() -> super.getObject(index), Object.class);
    }

    @Override
    public @Nullable Object getObject(int index, Map<String, Class<?>> types) throws SQLException {
        return column(() -> super.getObject(index, types), Object.class);
    }

    @Override
    public <T> @Nullable T getObject(int index, Class<T> type) throws SQLException {
        return column(() -> super.getObject(index, type), type);
    }

    @Override
    public @Nullable Object getObject(String name) throws SQLException {
        return column(() -> super.getObject(name), Object.class);
    }

    @Override
    public @Nullable Object getObject(String name, Map<String, Class<?>> types) throws SQLException {
        return column(() -> super.getObject(name, types), Object.class);
    }

    @Override
    public <T> @Nullable T getObject(String name, Class<T> type) throws SQLException {
        return column(() -> super.getObject(name, type), type);
    }

    @Override
    public @Nullable Statement getStatement() throws SQLException {
        return super.getStatement() == null ? null : statement;
    }

    @Override
    public void close() throws SQLException {
        session.rest();
        super.close();
    }
}
