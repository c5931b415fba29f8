package dev.lease.jdbc;

import dev.lease.Lease;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.regex.Pattern;

/** One wait for a connection, under the current lease. */
final class Borrowing {
    /*
     * The wait stays on the caller's thread, because routing and transactional data sources read its thread-locals.
     * Only an interrupt ends it. But a pool also opens and tests connections in this call, and an interrupt closes a
     * virtual thread's socket and any thread's file channel; a pool that finds one connection dead then goes on to
     * kill the next. So the interrupt is held back until the thread is seen to be parked outside I/O.
     *
     * The watch's lock guards `interrupted`: it is written during a cancel, and read after leave().
     */

    private static final String CONSEQUENCE = "No connection was taken";
    private static final Pattern WAITS =
            Pattern.compile("(java\\.lang|java\\.util\\.concurrent|jdk\\.internal)\\..*\\.(park|wait|sleep)\\w*");

    /** How many of the JDK's own frames may lie above the call that waits. */
    private static final int WAIT_FRAMES = 6;

    private final Thread thread = Thread.currentThread();
    private boolean interrupted;

    private Borrowing() {}

    static Connection borrow(SqlCall<Connection> source) throws SQLException {
        Lease lease = Lease.current();
        return new LeasedConnection(lease == Lease.background() ? source.call() : new Borrowing().await(lease, source));
    }

    private Connection await(Lease lease, SqlCall<Connection> source) throws SQLException {
        Watch watch = Watch.open(lease);
        if (!lease.isActive() || !watch.enter(first -> interruptIfParked())) {
            watch.close();
            throw Endings.of(lease, CONSEQUENCE);
        }
        Connection connection;
        try {
            connection = source.call();
        } catch (SQLException | RuntimeException failure) {
            if (lease.isActive()) {
                throw failure;
            }
            throw watch.cutOff(CONSEQUENCE, failure);
        } finally {
            watch.leave();
            watch.close();
            if (interrupted) {
                Thread.interrupted();
            }
        }
        if (!lease.isActive()) {
            try (connection) {
                throw Endings.of(lease, CONSEQUENCE);
            }
        }
        return connection;
    }

    private void interruptIfParked() {
        if (isParked() && waitsOutsideChannels(thread.getStackTrace()) && isParked() && !thread.isInterrupted()) {
            interrupted = true;
            thread.interrupt();
        }
    }

    private boolean isParked() {
        Thread.State state = thread.getState();
        return state == Thread.State.WAITING || state == Thread.State.TIMED_WAITING;
    }

    /**
     * A virtual thread that waits for a socket is parked too, and only its stack tells the two apart. The stack itself must
     * show the wait, or it may have been taken between two reads.
     */
    private static boolean waitsOutsideChannels(StackTraceElement[] stack) {
        return Arrays.stream(stack).limit(WAIT_FRAMES).anyMatch(Borrowing::isWait)
                && Arrays.stream(stack).noneMatch(frame -> frame.getClassName().startsWith("sun.nio.ch."));
    }

    private static boolean isWait(StackTraceElement frame) {
        return WAITS.matcher(frame.getClassName() + "." + frame.getMethodName()).matches();
    }
}
