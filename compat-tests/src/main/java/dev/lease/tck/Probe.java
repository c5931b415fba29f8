package dev.lease.tck;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.Registration;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.Flow;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The work that a driver hands to its adapter. The kit decides when and how it finishes, and records what it is told.
 *
 * <p>Each way to start it takes the lease that the work can see: the child that the adapter made for it, or else the
 * caller's. The work carries on after it is cancelled, as real work may. Pass on its late values and errors too, so
 * that the adapter is what deals with them.
 */
public final class Probe {
    private static final AtomicLong IDS = new AtomicLong();
    private static final Map<String, Probe> OPEN = new ConcurrentHashMap<>();

    final List<Work> works = new CopyOnWriteArrayList<>();
    final List<String> discarded = new CopyOnWriteArrayList<>();
    final ProbeExecutor executor = new ProbeExecutor();

    /** For each thing that was borrowed, whether it has been given back. */
    final List<AtomicBoolean> loans = new CopyOnWriteArrayList<>();

    /** Whether the driver marks its work function with {@link #enter}. */
    volatile boolean entered;

    private final String id = Long.toString(IDS.incrementAndGet());
    private final Timeline timeline;
    private volatile @Nullable Duration timeout;
    private volatile Consumer<Work> script = work -> {};
    private volatile @Nullable Consumer<Lease> atWorkFunction;
    private volatile boolean closed;

    Probe(Timeline timeline) {
        this.timeline = timeline;
        OPEN.put(id, this);
    }

    /**
     * {@return the probe with this id, for the far side of a wire} Once its test is over, it is one that only fails.
     *
     * @param id what {@link #id()} returned
     */
    public static Probe withId(String id) {
        Probe probe = OPEN.get(requireNonNull(id, "id"));
        if (probe == null) {
            probe = new Probe(new Timeline());
            probe.onBegin(work -> work.fail(new ProbeFailure()));
            probe.close();
        }
        return probe;
    }

    /** {@return a few digits to send over a wire, by which the far side finds this probe} */
    public String id() {
        return id;
    }

    /** {@return the timeout to pass to the adapter, if this test wants one} See {@link Capability#TIMEOUT}. */
    public Optional<Duration> timeout() {
        return Optional.ofNullable(timeout);
    }

    /**
     * Marks the top of the work function, the one that the adapter calls with the run's own lease, so that the kit can
     * make that function throw. A lambda of the lease that itself calls {@link #begin}, {@link #future}, {@link
     * #publisher} or {@link #block} is recognised without it.
     *
     * @param lease the lease that the adapter gave the function
     * @return that lease
     */
    public Lease enter(Lease lease) {
        requireNonNull(lease, "lease");
        entered = true;
        Consumer<Lease> action = atWorkFunction;
        if (action != null) {
            action.accept(lease);
        }
        return lease;
    }

    /**
     * Starts a result or a resource. Call it where real work would start.
     *
     * @param lease the lease that the work can see
     * @return the work, to be connected to the runtime
     */
    public Work begin(Lease lease) {
        noteWorkFunction(requireNonNull(lease, "lease"));
        Work work = new Work(lease, timeline);
        timeline.add("the work starts under " + lease);
        script.accept(work);
        works.add(work);
        if (closed) {
            work.abandon();
        }
        return work;
    }

    /**
     * Starts a result, as a future. Its {@code cancel} counts as {@link Work#stop()}, and does not complete it.
     *
     * @param lease the lease that the work can see
     * @return the work's outcome
     */
    public CompletableFuture<String> future(Lease lease) {
        Work work = begin(lease);
        CompletableFuture<String> future = new CompletableFuture<>() {
            @Override
            public boolean cancel(boolean mayInterruptIfRunning) {
                work.stop();
                return false;
            }
        };
        work.reportTo(future::complete, future::completeExceptionally);
        return future;
    }

    /**
     * {@return a stream that starts when it is subscribed to} Its {@code cancel} counts as {@link Work#stop()}.
     *
     * @param lease the lease that the work can see
     */
    public Flow.Publisher<String> publisher(Lease lease) {
        noteWorkFunction(requireNonNull(lease, "lease"));
        return subscriber -> begin(lease).emitTo(subscriber);
    }

    /**
     * Runs a blocking task. As {@code probe::block} it is a {@link dev.lease.LeaseTask}.
     *
     * @param lease the lease that the work can see
     * @return the work's value
     * @throws Exception the work's failure
     */
    public String block(Lease lease) throws Exception {
        return begin(lease).block();
    }

    /** {@return where to run a blocking task, if the adapter lets its caller choose} */
    public Executor executor() {
        return executor;
    }

    /**
     * The hook for a value that lost the race.
     *
     * @param value what the adapter discarded, which may be the null of an empty result
     */
    public void discard(@Nullable String value) {
        timeline.add("the discard hook gets " + value);
        if (value != null) {
            discarded.add(value);
        }
    }

    /**
     * Reports that the run has taken something from its runtime, such as a worker or a place in a queue. Call it from a
     * wrapper round what the driver gives the adapter. The kit then demands it back once the run is over, even if the
     * run's task is still held in the queue of {@link #executor()}.
     *
     * @param what a few words for the timeline
     * @return reports that it has been given back; closing it again does nothing
     */
    public Registration borrow(String what) {
        timeline.add("the run takes " + requireNonNull(what, "what"));
        AtomicBoolean returned = new AtomicBoolean();
        loans.add(returned);
        return () -> {
            timeline.add("the run gives back " + what);
            return !returned.getAndSet(true);
        };
    }

    void useTimeout(Duration wanted) {
        timeout = wanted;
    }

    void onBegin(Consumer<Work> action) {
        script = action;
    }

    void onWorkFunction(Consumer<Lease> action) {
        atWorkFunction = action;
    }

    void close() {
        closed = true;
        OPEN.remove(id);
        works.forEach(Work::abandon);
        executor.close();
    }

    private void noteWorkFunction(Lease lease) {
        Consumer<Lease> action = atWorkFunction;
        if (action != null && !entered && CallStack.isInFunctionOfLease()) {
            action.accept(lease);
        }
    }
}
