package dev.lease.jdbc;

import static dev.lease.jdbc.Call.assertEnding;
import static dev.lease.jdbc.Call.assertEnds;
import static dev.lease.jdbc.PostgresCase.number;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.tck.LeaseExtension;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.util.concurrent.Callable;
import java.util.concurrent.Semaphore;
import org.h2.jdbcx.JdbcDataSource;
import org.h2.tools.Server;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

/** A second driver, with no pool. It runs queries on the caller's thread, and ignores a cancel inside a function. */
@ExtendWith(LeaseExtension.class)
public class H2Test {
    private static final String ENDLESS = "select sum(x + reached(x)) from system_range(1, 9000000000000)";
    private static final Semaphore REACHED = new Semaphore(0);
    private static final Semaphore GATE = new Semaphore(0);

    private Connection connection;
    private Statement statement;
    private CancellableLease lease;

    /** For H2: says that a query is under way. */
    public static int reached(long row) {
        if (row == 1) {
            REACHED.release();
        }
        return 0;
    }

    /** For H2: holds a query up where no cancel is noticed. */
    public static int gate() {
        REACHED.release();
        GATE.acquireUninterruptibly();
        return 1;
    }

    @BeforeEach
    void connect(Lease root) throws SQLException {
        REACHED.drainPermits();
        GATE.drainPermits();
        lease = root.withCancel();
        open("jdbc:h2:mem:");
    }

    private void open(String url) throws SQLException {
        JdbcDataSource database = new JdbcDataSource();
        database.setURL(url);
        connection = LeaseDataSource.of(database).getConnection();
        statement = connection.createStatement();
        statement.execute("create table t (id int)");
        statement.execute("create alias reached deterministic for '" + H2Test.class.getName() + ".reached'");
        statement.execute("create alias gate for '" + H2Test.class.getName() + ".gate'");
    }

    @AfterEach
    void disconnect() throws SQLException {
        connection.close();
    }

    private <T> Call<T> endOnceReached(Callable<T> work) throws Exception {
        Call<T> call = Call.start(lease, work);
        REACHED.acquire();
        lease.cancel();
        return call;
    }

    /** Lets the work go on only after a cancel has been sent, and ignored. */
    private <T> Call<T> endAtTheGate(Callable<T> work) throws Exception {
        Call<T> call = endOnceReached(work);
        Call.awaitACancelSent();
        GATE.release();
        return call;
    }

    @Test
    void aQueryStopsAndTheConnectionSurvives() throws Exception {
        assertAQueryStops();
    }

    private void assertAQueryStops() throws Exception {
        endOnceReached(() -> statement.executeQuery(ENDLESS)).assertEnded();

        assertEnds(lease, () -> statement.execute("insert into t values (1)"));
        assertEquals(0, number(connection, "select count(*) from t"));
        assertEquals(0, statement.getQueryTimeout());
    }

    @Test
    void aLazyCursorsFetchStops() throws Exception {
        assertAFetchStops();
    }

    private void assertAFetchStops() throws Exception {
        statement.execute("set lazy_query_execution true");
        ResultSet rows =
                statement.executeQuery("select x from system_range(0, 9000000000000) where reached(x) + sign(x) = 0");

        assertTrue(rows.next());

        endOnceReached(rows::next).assertEnded();

        assertEnding(lease, assertThrows(SQLException.class, rows::next));
    }

    @Test
    void theFetchOfAQueryThatH2HasRecompiledStops() throws Exception {
        statement.execute("set lazy_query_execution true");
        PreparedStatement query =
                connection.prepareStatement("select x from system_range(1, 9000000000000) where reached(x) + x = 0");
        statement.execute("create table other (id int)");

        endOnceReached(query.executeQuery()::next).assertEnded();
    }

    @Test
    void rowsThatComeAfterTheEndAreWithheld() throws Exception {
        endAtTheGate(() -> statement.executeQuery("select gate()")).assertEnded();
    }

    @Test
    void aWriteThatWasCommittedAllTheSameSaysSo() throws Exception {
        Call<Integer> write = endAtTheGate(() -> statement.executeUpdate("insert into t values (gate())"));

        assertEquals(1, write.result());
        assertEquals(1, number(connection, "select count(*) from t"));
    }

    @Test
    void aCancelThatWasIgnoredDoesNotHitTheNextStatementWithTheSameSql() throws Exception {
        assertAnIgnoredCancelHitsNoOther();
    }

    private void assertAnIgnoredCancelHitsNoOther() throws Exception {
        endAtTheGate(() -> sum(1, 1)).assertEnded();

        assertEquals(0, sum(0, 100_000));
    }

    @Test
    void aCancelThatWasIgnoredDoesNotHitTheSameStatementWhenItIsRunAgain() throws Exception {
        PreparedStatement query = connection.prepareStatement(
                "select sum(case when x = ? then gate() else 0 end) from system_range(1, ?)");
        query.setInt(1, 1);
        query.setInt(2, 1);
        endAtTheGate(query::executeQuery).assertEnded();

        query.setInt(1, 0);
        query.setInt(2, 100_000);

        assertTrue(query.executeQuery().next());
    }

    @Test
    void aStatementThatWasStoppedOnceIsStoppedAgainInAFetch(Lease root) throws Exception {
        endOnceReached(() -> statement.executeQuery(ENDLESS)).assertEnded();
        lease = root.withCancel();

        assertAFetchStops();
    }

    @Test
    void aQueryOnAServerStopsAndAnIgnoredCancelHitsNoOther(Lease root) throws Exception {
        Server server = Server.createTcpServer("-tcpPort", "0", "-tcpDaemon", "-ifNotExists")
                .start();
        try {
            connection.close();
            open("jdbc:h2:tcp://127.0.0.1:" + server.getPort() + "/mem:served");

            assertAQueryStops();
            lease = root.withCancel();
            assertAnIgnoredCancelHitsNoOther();

            connection.close();
        } finally {
            server.stop();
        }
    }

    private long sum(int gatedRow, int rows) throws SQLException {
        try (PreparedStatement query = connection.prepareStatement(
                "select sum(case when x = ? then gate() else 0 end) from system_range(1, ?)")) {
            query.setInt(1, gatedRow);
            query.setInt(2, rows);
            ResultSet result = query.executeQuery();
            result.next();
            return result.getLong(1);
        }
    }

    @Test
    void aPreparedStatementThatWasStoppedCanBeRunAgain() throws Exception {
        PreparedStatement query = connection.prepareStatement("select sum(x + reached(x)) from system_range(1, ?)");
        query.setLong(1, 9_000_000_000_000L);
        endOnceReached(query::executeQuery).assertEnded();

        query.setLong(1, 100_000);

        assertTrue(query.executeQuery().next());
    }

    @Test
    void tidyingUpAfterACancelCommitsNothing() throws Exception {
        connection.setAutoCommit(false);
        statement.execute("insert into t values (1)");
        endOnceReached(() -> statement.executeQuery(ENDLESS)).assertEnded();

        connection.rollback();

        assertEquals(0, number(connection, "select count(*) from t"));
    }

    @Test
    void aSavepointThatIsSetAfterTheCutDoesNotSaveTheTransaction() throws Exception {
        connection.setAutoCommit(false);
        statement.execute("insert into t values (1)");
        endOnceReached(() -> statement.executeQuery(ENDLESS)).assertEnded();
        Savepoint late = connection.setSavepoint("late");
        connection.rollback(late);

        assertEnding(lease, assertThrows(SQLException.class, connection::commit));

        assertEquals(0, number(connection, "select count(*) from t"));
    }

    @Test
    void theThreadsThatCancelAreNamedDaemons() throws Exception {
        endOnceReached(() -> statement.executeQuery(ENDLESS)).assertEnded();

        var cancellers = Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().startsWith("lease-jdbc-cancel-"))
                .toList();
        assertFalse(cancellers.isEmpty());
        assertTrue(cancellers.stream().allMatch(Thread::isDaemon));
    }
}
