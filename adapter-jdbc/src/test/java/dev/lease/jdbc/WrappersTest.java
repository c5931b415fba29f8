package dev.lease.jdbc;

import static dev.lease.jdbc.Call.assertEnds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.zaxxer.hikari.HikariDataSource;
import java.lang.reflect.Method;
import java.sql.CallableStatement;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.Statement;
import java.sql.Types;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.postgresql.PGConnection;
import org.postgresql.PGStatement;

/** Every way from one JDBC object to another stays among the wrappers, and {@code unwrap} leads out. */
class WrappersTest extends PostgresCase {
    @Test
    void everyKindOfStatementLeadsBackToTheConnection() throws Exception {
        List<Method> factories = Arrays.stream(Connection.class.getMethods())
                .filter(method -> Statement.class.isAssignableFrom(method.getReturnType()))
                .toList();
        assertEquals(12, factories.size());
        for (Method factory : factories) {
            Class<?>[] types = factory.getParameterTypes();
            int[] options = Arrays.stream(types).filter(int.class::equals).count() == 1
                    ? new int[] {Statement.NO_GENERATED_KEYS}
                    : new int[] {
                        ResultSet.TYPE_FORWARD_ONLY, ResultSet.CONCUR_READ_ONLY, ResultSet.CLOSE_CURSORS_AT_COMMIT
                    };
            Map<Class<?>, Object> values =
                    Map.of(String.class, "select 1", int[].class, new int[0], String[].class, new String[0]);
            Object[] arguments = new Object[types.length];
            for (int i = 0, option = 0; i < types.length; i++) {
                arguments[i] = types[i] == int.class ? (Object) options[option++] : values.get(types[i]);
            }
            try (Statement made = (Statement) factory.invoke(connection, arguments)) {
                assertSame(connection, made.getConnection(), factory.toString());
            }
        }
    }

    @Test
    void resultsLeadBackToTheirStatement() throws SQLException {
        assertSame(statement, statement.executeQuery("select 1").getStatement());

        assertTrue(statement.execute("select 1; select 2"));
        assertSame(statement, statement.getResultSet().getStatement());
        assertTrue(statement.getMoreResults());
        assertSame(statement, statement.getResultSet().getStatement());
        assertFalse(statement.getMoreResults());
        assertNull(statement.getResultSet());

        PreparedStatement insert = connection.prepareStatement(insert(7), Statement.RETURN_GENERATED_KEYS);
        insert.executeUpdate();
        assertSame(insert, insert.getGeneratedKeys().getStatement());
    }

    @Test
    void metadataLeadsBackAndRunsUnderTheLease() throws Exception {
        DatabaseMetaData metadata = connection.getMetaData();
        ResultSet tables = lease.call(() -> metadata.getTables(null, null, table, null));

        assertSame(connection, metadata.getConnection());
        assertSame(connection, tables.getStatement().getConnection());
        lease.cancel();
        assertEnds(lease, tables::next);
        assertEnds(lease, () -> metadata.getColumns(null, null, table, null));
        assertEquals("PostgreSQL", lease.call(metadata::getDatabaseProductName));
    }

    @Test
    void aCursorThatComesAsAValueLeadsBack() throws Exception {
        postgres.execute("create function " + table + "_f() returns refcursor language plpgsql as"
                + " 'declare c refcursor; begin open c for select 1; return c; end'");
        connection.setAutoCommit(false);
        CallableStatement call = connection.prepareCall("{? = call " + table + "_f()}");
        call.registerOutParameter(1, Types.REF_CURSOR);
        call.execute();
        ResultSet column = statement.executeQuery("select " + table + "_f()");
        column.next();

        assertSame(connection, call.getObject(1, ResultSet.class).getStatement().getConnection());
        assertSame(connection, ((ResultSet) column.getObject(1)).getStatement().getConnection());
    }

    @Test
    void unwrapReachesThePoolAndTheDriver() throws SQLException {
        assertSame(pool, leased.unwrap(HikariDataSource.class));
        assertTrue(leased.isWrapperFor(HikariDataSource.class));
        assertEquals(backend, connection.unwrap(PGConnection.class).getBackendPID());
        assertTrue(statement.isWrapperFor(PGStatement.class));
        assertSame(connection, connection.unwrap(Connection.class));
        assertFalse(connection.isWrapperFor(String.class));
        assertThrows(SQLException.class, () -> connection.unwrap(String.class));
    }

    @Test
    void aStatementPrintsAsTheDriversDoes() throws SQLException {
        assertTrue(connection.prepareStatement(insert(7)).toString().contains(insert(7)));
    }

    @Test
    void aClosedConnectionFailsAsThePoolSays() throws SQLException {
        connection.close();
        connection.close();

        assertTrue(connection.isClosed());
        assertThrows(SQLException.class, () -> lease.call(() -> statement.execute("select 1")));
    }

    @Test
    void theDataSourcePassesOnItsSettingsAndIsWrappedOnlyOnce() throws SQLException {
        leased.setLoginTimeout(0);
        assertEquals(pool.getLoginTimeout(), leased.getLoginTimeout());
        assertThrows(SQLFeatureNotSupportedException.class, () -> leased.getConnection("user", "password"));
        assertThrows(SQLFeatureNotSupportedException.class, leased::createConnectionBuilder);
        assertSame(leased, LeaseDataSource.of(leased));
        assertEquals(
                "pool",
                assertThrows(NullPointerException.class, () -> LeaseDataSource.of(null))
                        .getMessage());
    }
}
