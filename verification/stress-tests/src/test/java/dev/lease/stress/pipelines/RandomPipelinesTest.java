package dev.lease.stress.pipelines;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.Ending;
import dev.lease.LeaseErrors;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import java.util.Collections;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Hooks;

/**
 * Builds random pipelines, ends a lease at a random point, and checks that there is one terminal signal, no success
 * after the outermost lease's end, no stray error, no lost value and nothing left registered.
 *
 * <p>{@code -Dpipelines=N} sets how many, and {@code -Dpipelines.first=SEED} where to start. An even seed runs on one
 * thread at a time, in an order that the seed fixes, and an odd one on real threads.
 */
class RandomPipelinesTest {
    private static final int PIPELINES = Integer.getInteger("pipelines", 3000);
    private static final int FIRST_SEED = Integer.getInteger("pipelines.first", 0);

    /** Bindings wait their turn for about this long, so a run that the machine stalled for as long is run again. */
    private static final long STALL_NANOS = MILLISECONDS.toNanos(50);

    private final ThreadFactory likeAScheduler = task -> {
        Thread thread = new Thread(task, "RxPipelines");
        thread.setDaemon(true);
        return thread;
    };
    private final ExecutorService player = Executors.newSingleThreadExecutor(likeAScheduler);
    private final ExecutorService pool = Executors.newFixedThreadPool(3, likeAScheduler);
    private final Map<String, Integer> counts = new TreeMap<>();
    private final Map<String, String> shortest = new TreeMap<>();

    /** An error that waited in vain for a cancel arrives during a later run, and is traced back by its ending. */
    private final Map<Ending, Past> past = Collections.synchronizedMap(new WeakHashMap<>());

    private record Past(String pipeline, boolean mustContainIt) {}

    private final Queue<Past> overdue = new ConcurrentLinkedQueue<>();
    private volatile Trial current;
    private Consumer<? super Throwable> previous;

    @BeforeEach
    void watchTheGlobalHooks() {
        RxJavaPlugins.setErrorHandler(this::reachedAGlobalHook);
        Hooks.onErrorDropped(this::reachedAGlobalHook);
        Hooks.onNextDropped(item -> {});
        previous = LeaseErrors.setHandler(this::reachedAGlobalHook);
    }

    private void reachedAGlobalHook(Throwable error) {
        Ending.find(error).map(past::get).ifPresentOrElse(overdue::add, () -> current.reachedAGlobalHook(error));
    }

    @AfterEach
    void restore() {
        player.shutdownNow();
        pool.shutdownNow();
        RxJavaPlugins.reset();
        Hooks.resetOnErrorDropped();
        Hooks.resetOnNextDropped();
        LeaseErrors.setHandler(previous);
    }

    @Test
    void theOutermostBindingDecidesAndNothingIsLost() throws Exception {
        int withInnerStrays = 0;
        int afterTheResult = 0;
        for (int seed = FIRST_SEED; seed < FIRST_SEED + PIPELINES; seed++) {
            for (int stalls = 0; !run(seed, stalls < 2); ) {
                stalls++;
            }
            withInnerStrays += current.innerStrays() > 0 ? 1 : 0;
            afterTheResult += current.escapedAfterTheResult() ? 1 : 0;
        }
        for (Past stray : overdue) {
            if (stray.mustContainIt()) {
                counts.merge("an overdue ending", 1, Integer::sum);
                shortest.put("an overdue ending", "an overdue ending, with " + stray.pipeline());
            } else {
                withInnerStrays++;
            }
        }
        System.out.printf(
                "%d pipelines; in %d, an inner lease's error met another in an operator;"
                        + " in %d, the ending overtook a late cancel after the result%n",
                PIPELINES, withInnerStrays, afterTheResult);
        assertEquals(Map.of(), counts, () -> counts + "\n" + String.join("\n", shortest.values()));
    }

    /** Returns false if the run must be repeated. */
    private boolean run(int seed, boolean mayRepeat) throws Exception {
        Random random = new Random(new SplittableRandom(seed).nextLong());
        Trial trial = new Trial(random, seed % 2 == 0 ? null : pool);
        RandomPipeline pipeline = new RandomPipeline(random, trial);
        current = trial;
        long start = System.nanoTime();
        pipeline.publisher.subscribe(trial);
        Set<String> faults = player.submit(trial::play).get();
        boolean again = !faults.isEmpty() && mayRepeat && System.nanoTime() - start > STALL_NANOS;
        for (Ending ending : trial.endings()) {
            past.put(ending, new Past("seed " + seed + ": " + pipeline, !again && trial.mustContain(ending)));
        }
        if (again) {
            return false;
        }
        for (String fault : faults) {
            counts.merge(fault, 1, Integer::sum);
            shortest.merge(
                    fault,
                    fault + ", with seed " + seed + ": " + pipeline,
                    (one, other) -> one.length() <= other.length() ? one : other);
        }
        return true;
    }
}
