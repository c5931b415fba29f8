package dev.lease.spring;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.Reason;
import java.time.Duration;
import java.util.concurrent.atomic.LongAdder;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.context.SmartLifecycle;
import org.springframework.core.env.Environment;

/** The parent of the requests' leases. It ends as {@code SHUTDOWN} once the server has waited for its requests. */
final class ApplicationLease implements SmartLifecycle, DisposableBean {
    /** Just below that of Boot's graceful shutdown, and above the one in which the server stops. */
    private static final int PHASE = SmartLifecycle.DEFAULT_PHASE - 1024 - 1;

    private static final Duration TASK_WAIT = Duration.ofSeconds(5);
    private static final Duration POLL = Duration.ofMillis(10);

    /** Requests that have yet to be answered. */
    final LongAdder unanswered = new LongAdder();

    /** Requests that have been answered, and whose tasks have yet to finish. */
    final LongAdder lingering = new LongAdder();

    /** How long requests get to be answered once their leases have ended. Tests lengthen it. */
    volatile Duration answerWait = Duration.ofSeconds(1);

    private final Lease background;
    private final Duration taskWait;
    private volatile CancellableLease lease;
    private volatile boolean running;

    ApplicationLease(LeaseProperties properties, Environment environment, ObjectProvider<LeaseClock> clock) {
        Duration configured = properties.shutdown().taskWait();
        taskWait = configured != null ? configured : defaultTaskWait(Binder.get(environment));
        background = Lease.background(clock.getIfUnique(Lease.background()::clock));
        lease = background.withCancel("application");
    }

    /** An application that has told Boot to await its tasks means them to finish. */
    private static Duration defaultTaskWait(Binder binder) {
        String prefix = "spring.task.execution.shutdown.await-termination";
        return binder.bind(prefix, Boolean.class).orElseGet(() -> false)
                ? binder.bind(prefix + "-period", Duration.class).orElseGet(() -> TASK_WAIT)
                : TASK_WAIT;
    }

    Lease lease() {
        return lease;
    }

    @Override
    public void start() {
        running = true;
    }

    /** A stopped context can be started again, and its server starts before this does, so a new lease is left ready. */
    @Override
    public void stop() {
        running = false;
        awaitZero(lingering, taskWait);
        CancellableLease stopping = lease;
        lease = background.withCancel("application");
        stopping.cancel(Reason.SHUTDOWN, null);
        awaitZero(unanswered, answerWait);
    }

    @Override
    public void destroy() {
        lease.cancel(Reason.SHUTDOWN, null);
    }

    @Override
    public boolean isRunning() {
        return running;
    }

    @Override
    public boolean isPauseable() {
        return false;
    }

    @Override
    public int getPhase() {
        return PHASE;
    }

    private static void awaitZero(LongAdder count, Duration atMost) {
        try (CancellableLease wait = Lease.background().withTimeout("wait at shutdown", atMost)) {
            boolean timeLeft = true;
            while (timeLeft && count.sum() > 0) {
                timeLeft = wait.sleep(POLL);
            }
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
