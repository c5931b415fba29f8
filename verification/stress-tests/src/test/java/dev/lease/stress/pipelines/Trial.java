package dev.lease.stress.pipelines;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.spi.Cancellations;
import io.reactivex.rxjava3.exceptions.UndeliverableException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.reactivestreams.Subscriber;
import org.reactivestreams.Subscription;

/**
 * One run of one pipeline: its leases, its threads, the point at which a lease ends, and what was seen. The outermost
 * binding is on {@code request}.
 */
final class Trial implements Executor, Subscriber<Token> {
    private static final Duration BUDGET = Duration.ofHours(1);
    private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(Integer.getInteger("pipelines.patience", 20));

    /** A failure of the work's own. */
    @SuppressWarnings("serial")
    static final class Flaky extends RuntimeException {
        Flaky() {
            super("flaky", null, false, false);
        }
    }

    enum End {
        CANCEL_ANCESTOR,
        CANCEL,
        CLOSE,
        DEADLINE,
        CANCEL_DESCENDANT,
        CANCEL_UNRELATED;

        boolean endsTheOutermost() {
            return compareTo(DEADLINE) <= 0;
        }
    }

    private final ManualClock clock = new ManualClock();
    private final CancellableLease application = Lease.background(clock).withCancel("application");
    final CancellableLease request = application.withTimeout("request", BUDGET);
    private final CancellableLease step = request.withCancel("step");
    private final CancellableLease connection = Lease.background(clock).withCancel("connection");
    final List<Lease> leases = List.of(application, request, step, connection);
    final End end;

    /** Real threads, or null for one thread that takes the queued tasks in a seeded order. */
    private final Executor pool;

    private final Random order;
    private final List<Runnable> queue = new ArrayList<>();
    private final AtomicInteger unfinishedTasks = new AtomicInteger();
    private final AtomicInteger pointsToGo;
    private final AtomicBoolean ending = new AtomicBoolean();
    private volatile boolean ended;
    private volatile boolean completedAfterTheEnd;

    private final Queue<Token> tokens = new ConcurrentLinkedQueue<>();
    private final Queue<String> terminals = new ConcurrentLinkedQueue<>();
    private final Set<String> faults = ConcurrentHashMap.newKeySet();
    private final Set<String> escapes = ConcurrentHashMap.newKeySet();
    private volatile boolean finishedInTime;

    /** Whether the pipeline has an operator that carries a cancel to another thread. */
    boolean cancelsLate;

    private final AtomicInteger innerStrays = new AtomicInteger();

    Trial(Random random, Executor pool) {
        this.pool = pool;
        this.end = End.values()[random.nextInt(End.values().length)];
        this.pointsToGo = new AtomicInteger(1 + random.nextInt(1 + random.nextInt(16)));
        this.order = new Random(random.nextLong());
    }

    /** Marks a place where the lease may end: a subscription, an item, a task, or the gap between two tasks. */
    void point() {
        if (pointsToGo.decrementAndGet() == 0) {
            endTheLease();
        }
    }

    private void endTheLease() {
        if (ending.compareAndSet(false, true)) {
            switch (end) {
                case CANCEL_ANCESTOR -> application.cancel();
                case CANCEL -> request.cancel();
                case CLOSE -> request.close();
                case DEADLINE -> clock.advance(BUDGET);
                case CANCEL_DESCENDANT -> step.cancel();
                case CANCEL_UNRELATED -> connection.cancel();
            }
            ended = true;
        }
    }

    Token newToken() {
        Token token = new Token();
        tokens.add(token);
        point();
        return token;
    }

    /** On real threads a signal may have won its race just before the end, so only a later one counts as late. */
    private boolean isAfterTheEnd() {
        return !request.isActive() && (pool == null || (ended && end.endsTheOutermost()));
    }

    void reachedTheOutermost(Token token) {
        token.reachedTheOutermost = true;
        token.afterTheEnd = isAfterTheEnd();
    }

    void completionReachedTheOutermost() {
        completedAfterTheEnd = isAfterTheEnd();
    }

    /** Called by every retry and fallback. */
    void recoveringFrom(Throwable error) {
        if (isTheOutermostEnding(error) && end.endsTheOutermost()) {
            escapes.add("a retry or fallback saw the ending of the outermost binding");
        }
    }

    private boolean isTheOutermostEnding(Throwable error) {
        return !request.isActive() && Ending.find(error).equals(request.ending());
    }

    /** Two failures of the work's own can meet in a zip, as can two of a lease that the outermost binding outlives. */
    void reachedAGlobalHook(Throwable error) {
        for (Throwable failure :
                Cancellations.failuresIn(error instanceof UndeliverableException ? error.getCause() : error)) {
            if (Ending.find(failure).isPresent() && !isTheOutermostEnding(failure) && !end.endsTheOutermost()) {
                innerStrays.incrementAndGet();
            } else if (isTheOutermostEnding(failure)) {
                escapes.add("a global hook got the ending of the outermost binding");
            } else if (!isNotALeasesDoing(failure)) {
                faults.add("a global hook got " + failure.getClass().getSimpleName());
            }
        }
    }

    /**
     * Whether the ending escaped when there was no outermost binding any more: the work had finished in time, and an
     * operator's own cancel was still on its way to a branch.
     */
    boolean escapedAfterTheResult() {
        return !escapes.isEmpty() && finishedInTime && cancelsLate;
    }

    /** Reactor's {@code publishOn} reports a rejection if it is cancelled just as it schedules a signal. */
    private static boolean isNotALeasesDoing(Throwable failure) {
        return failure instanceof Flaky || failure instanceof RejectedExecutionException;
    }

    List<Ending> endings() {
        return leases.stream().flatMap(lease -> lease.ending().stream()).toList();
    }

    /** Whether the outermost binding had this ending, or had a result but nothing that could delay a cancel. */
    boolean mustContain(Ending ending) {
        return end.endsTheOutermost()
                && request.ending().orElseThrow().equals(ending)
                && !(finishedInTime && cancelsLate);
    }

    int innerStrays() {
        return innerStrays.get();
    }

    @Override
    public void execute(Runnable task) {
        unfinishedTasks.incrementAndGet();
        Runnable counted = () -> {
            try {
                point();
                task.run();
            } catch (Throwable error) {
                reachedAGlobalHook(error);
            } finally {
                unfinishedTasks.decrementAndGet();
            }
        };
        if (pool != null) {
            pool.execute(counted);
        } else {
            synchronized (queue) {
                queue.add(counted);
            }
        }
    }

    /** Lets the pipeline run as far as it can, ends the lease if no point has, and returns what went wrong. */
    Set<String> play() {
        point();
        runUntil(this::isIdle, "the pipeline does not come to rest");
        endTheLease();
        runUntil(this::isIdle, "the pipeline does not come to rest after the end");
        if (terminals.isEmpty() && !end.endsTheOutermost()) {
            request.cancel();
        }
        runUntil(() -> !terminals.isEmpty() && isIdle(), "there is no terminal signal");
        runUntil(() -> isIdle() && listeners() == 0, "a listener is left");
        runUntil(() -> isIdle() && tokens.stream().noneMatch(Token::isOwed), "a late value is lost");
        if (terminals.size() > 1) {
            faults.add("there are several terminal signals: " + terminals);
        }
        if (completedAfterTheEnd
                && terminals.contains("completion")
                && tokens.stream().allMatch(Trial::wasNotTheResult)) {
            faults.add("the pipeline succeeded after the end");
        }
        tokens.stream().map(Token::fault).filter(fault -> fault != null).forEach(faults::add);
        if (!escapedAfterTheResult()) {
            faults.addAll(escapes);
        }
        application.close();
        connection.close();
        if (clock.pendingTimers() > 0) {
            faults.add("a timer is left");
        }
        return faults;
    }

    /** A single result is the success, and the completion that follows it means nothing. */
    private static boolean wasNotTheResult(Token token) {
        return !token.reachedTheOutermost || token.deliveries.get() == 0 || token.afterTheEnd;
    }

    private int listeners() {
        return LeaseTree.of(application).listeners() + LeaseTree.of(connection).listeners();
    }

    private boolean isIdle() {
        return unfinishedTasks.get() == 0;
    }

    private void runUntil(BooleanSupplier condition, String fault) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            Runnable task;
            synchronized (queue) {
                task = queue.isEmpty() ? null : queue.remove(order.nextInt(queue.size()));
            }
            if (System.nanoTime() - start > PATIENCE_NANOS) {
                faults.add(fault);
                return;
            } else if (task != null) {
                task.run();
            } else {
                LockSupport.parkNanos(20_000);
            }
        }
    }

    @Override
    public void onSubscribe(Subscription subscription) {
        subscription.request(Long.MAX_VALUE);
    }

    @Override
    public void onNext(Token token) {
        token.deliveries.incrementAndGet();
        if (!terminals.isEmpty()) {
            faults.add("a value followed the terminal signal");
        }
    }

    @Override
    public void onError(Throwable error) {
        finishedInTime = Ending.find(error).isEmpty();
        terminals.add("error");
        for (Throwable failure : Cancellations.failuresIn(error)) {
            if (!isNotALeasesDoing(failure) && Ending.find(failure).isEmpty()) {
                faults.add("the consumer got " + failure);
            }
        }
    }

    @Override
    public void onComplete() {
        finishedInTime = true;
        terminals.add("completion");
    }
}
