package dev.lease.drivers.jdbc;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.h2.jdbc.JdbcSQLTimeoutException;
import org.jspecify.annotations.Nullable;

/** One run of the kit's work as a query: it scans an endless table until the work is done, or H2 cancels it. */
final class ProbeQuery {
    static final String DEFINITION =
            "create alias if not exists is_done deterministic for '" + Functions.class.getName() + ".isDone'";

    private static final String SQL = "select x from system_range(1, 9000000000000) where is_done(x) limit 1";
    private static final String WORK_FAILED = "P0001";

    /** H2 looks for a cancel once in this many rows. */
    private static final int ROWS_BETWEEN_PAUSES = 128;

    private static final long PAUSE_NANOS = 500_000;
    private static final ThreadLocal<ProbeQuery> ON_THIS_THREAD = new ThreadLocal<>();

    private final Probe probe;
    private final CompletableFuture<String> outcome = new CompletableFuture<>();
    private @Nullable Work work;
    private volatile @Nullable Throwable workFailure;
    private @Nullable Statement statement;
    private volatile boolean underWay;
    private volatile boolean cancelled;

    ProbeQuery(Probe probe) {
        this.probe = probe;
    }

    /** What H2 calls, which it must be able to reach. */
    public static final class Functions {
        private Functions() {}

        /**
         * {@return whether the work of this thread's query has succeeded}
         *
         * @param row the number of the row that H2 is looking at
         * @throws SQLException if the work has failed
         */
        public static boolean isDone(long row) throws SQLException {
            return requireNonNull(ON_THIS_THREAD.get()).isDone(row);
        }
    }

    /** The thread must be one that serves only this run. */
    ResultSet executeOn(Statement leased) throws SQLException {
        ON_THIS_THREAD.set(this);
        statement = leased;
        return leased.executeQuery(SQL);
    }

    /** The user's own cancel. One that races with the start makes H2 deaf to all others, so it waits for the first row. */
    void cancel() {
        cancelled = true;
        Statement running = underWay ? statement : null;
        try {
            if (running != null) {
                running.cancel();
            }
        } catch (SQLException alreadyClosed) {
            // The run is over.
        }
    }

    String value() {
        return outcome.join();
    }

    /** Tells the work if H2 cancelled it, and takes off the {@code SQLException} that JDBC demands round a failure. */
    Exception translate(SQLException failure) {
        Stream<Throwable> fromH2 = failure.getCause() instanceof LeaseEndedException cutOff
                ? Stream.of(cutOff.getSuppressed())
                : Stream.of(failure);
        if (work != null && fromH2.anyMatch(JdbcSQLTimeoutException.class::isInstance)) {
            work.stop();
        }
        if (WORK_FAILED.equals(failure.getSQLState())) {
            return new CompletionException(workFailure); // the receiver unwraps it
        }
        return failure.getCause() instanceof LeaseEndedException ending ? ending : failure;
    }

    private boolean isDone(long row) throws SQLException {
        if (work == null) {
            work = probe.begin(Lease.current());
            work.reportTo(outcome::complete, error -> workFailure = error);
            underWay = true;
            if (cancelled) {
                cancel();
            }
        }
        if (workFailure != null) {
            throw new SQLException("the work failed", WORK_FAILED);
        }
        if (row % ROWS_BETWEEN_PAUSES == 0) {
            LockSupport.parkNanos(PAUSE_NANOS);
        }
        return outcome.isDone();
    }
}
