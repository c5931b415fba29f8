package dev.lease.jdk;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import java.time.Duration;
import java.util.Random;
import java.util.function.DoubleSupplier;
import java.util.function.ToDoubleFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The limiter in front of a service on virtual time: 8 permits, 20 ms of work on average, and requests that arrive at
 * random whatever becomes of the others. Work that has started holds its permit to the end, even if it is late.
 */
class OverloadSimulationTest {
    private static final int PERMITS = 8;
    private static final double MEAN_WORK_MILLIS = 20;
    private static final long WARM_UP = nanos(1000);

    /** Distributions of milliseconds. The first three are for work, and have the same mean. */
    enum Millis {
        FIXED(random -> 20),
        UNIFORM(random -> 5 + 30 * random.nextDouble()),
        EXPONENTIAL(random -> 20 * random.nextExponential()),
        ALL_100(random -> 100),
        ALL_200(random -> 200),
        FROM_100_TO_1000(random -> 100 + 900 * random.nextDouble()),
        SHORT_MEDIUM_OR_LONG(random -> new int[] {50, 200, 1000}[random.nextInt(3)]),
        HALF_TIGHT(random -> random.nextBoolean() ? 30 : 200),
        A_QUARTER_UNLIMITED(random -> random.nextInt(4) == 0 ? Double.POSITIVE_INFINITY : 200),
        A_TENTH_HOPELESS(random -> random.nextInt(10) == 0 ? 10 : 200);

        @SuppressWarnings("ImmutableEnumChecker") // they have no state
        private final ToDoubleFunction<Random> draw;

        Millis(ToDoubleFunction<Random> draw) {
            this.draw = draw;
        }
    }

    @ParameterizedTest
    @CsvSource({
        "FIXED, ALL_200",
        "UNIFORM, ALL_200",
        "EXPONENTIAL, ALL_200",
        "FIXED, SHORT_MEDIUM_OR_LONG",
        "UNIFORM, SHORT_MEDIUM_OR_LONG",
        "EXPONENTIAL, FROM_100_TO_1000",
        "FIXED, HALF_TIGHT",
        "EXPONENTIAL, A_QUARTER_UNLIMITED",
        "FIXED, A_TENTH_HOPELESS"
    })
    void atLeast95PercentOfCapacityIsUsefulAtEveryOverload(Millis work, Millis budgets) {
        for (double load : new double[] {1.2, 1.5, 2, 4, 10}) {
            double useful = new Service(work, budgets, true).run(load).usefulShare();
            assertTrue(useful >= 0.95, useful + " of the capacity was useful at a load of " + load);
        }
    }

    @ParameterizedTest
    @CsvSource({"FIXED, ALL_200", "EXPONENTIAL, FROM_100_TO_1000"})
    void soItIsWhenRequestsComeInBursts(Millis work, Millis budgets) {
        for (double load : new double[] {1.2, 2, 10}) {
            double useful =
                    new Service(work, budgets, true).runInBursts(load, 50).usefulShare();
            assertTrue(useful >= 0.95, useful + " of the capacity was useful at a load of " + load);
        }
    }

    /** Here 95% is out of any policy's reach, or nearly so. These are the figures in the manual, rounded down. */
    @ParameterizedTest
    @CsvSource({
        "EXPONENTIAL, ALL_100, 0.91",
        "EXPONENTIAL, SHORT_MEDIUM_OR_LONG, 0.89",
        "UNIFORM, HALF_TIGHT, 0.79",
        "EXPONENTIAL, HALF_TIGHT, 0.72"
    })
    void budgetsThatSlowWorkOverrunsCostNoMoreThanTheManualSays(Millis work, Millis budgets, double least) {
        double useful = new Service(work, budgets, true).runLong(1.2).usefulShare();
        assertTrue(useful >= least, useful + " of the capacity was useful");
    }

    @Test
    void theOrderReturnsWhenAnOverloadIsOver() {
        Service service = new Service(Millis.EXPONENTIAL, Millis.ALL_100, true).run(2);
        service.run(0.5); // the limiter notices
        int overtaken = service.overtaken;
        int waited = service.waited;
        service.runLong(0.5);
        assertTrue(service.waited > waited + 100, "too few had to wait");
        assertEquals(overtaken, service.overtaken);
    }

    @ParameterizedTest
    @CsvSource({"FIXED, ALL_200, 0.9", "UNIFORM, FROM_100_TO_1000, 0.8", "EXPONENTIAL, ALL_200, 0.7"})
    void belowCapacityEveryoneIsServedInOrder(Millis work, Millis budgets, double load) {
        Service service = new Service(work, budgets, true).run(load);
        assertTrue(service.waited > 100, "only " + service.waited + " had to wait");
        assertEquals(service.arrived, service.served);
        assertEquals(0, service.overtaken);
    }

    /** A limiter that cannot see the deadlines is a fair semaphore. This shows that the measure can tell them apart. */
    @Test
    void servingInOrderWastesNearlyEverythingAtTwiceTheCapacity() {
        double useful = new Service(Millis.FIXED, Millis.ALL_200, false).run(2).usefulShare();
        assertTrue(useful < 0.1, useful + " of the capacity was useful");
    }

    private static long nanos(double millis) {
        return (long) (millis * 1e6);
    }

    private static final class Service {
        private final ManualClock clock = new ManualClock();
        private final Lease root = Lease.background(clock);
        private final LeaseLimiter limiter = LeaseLimiter.of(PERMITS);
        private final Random random = new Random(1);
        private final Millis work;
        private final Millis budgets;
        private final boolean showDeadlines;

        private long measuredUntil;
        private int arrived;
        private int waited;
        private int served;
        private int overtaken;
        private int latestServed;
        private long usefulNanos;

        Service(Millis work, Millis budgets, boolean showDeadlines) {
            this.work = work;
            this.budgets = budgets;
            this.showDeadlines = showDeadlines;
        }

        Service run(double load) {
            return run(load, random::nextExponential);
        }

        Service runLong(double load) {
            return run(load, random::nextExponential, 30_000);
        }

        Service runInBursts(double load, int size) {
            return run(load, () -> arrived % size == 0 ? size : 0);
        }

        private Service run(double load, DoubleSupplier gaps) {
            return run(load, gaps, load < 4 ? 3000 : 1000); // a heavy load soon gives enough requests
        }

        /** The gaps between arrivals have a mean of one. */
        private Service run(double load, DoubleSupplier gaps, double millis) {
            measuredUntil = clock.nanoTime() + WARM_UP + nanos(millis);
            while (clock.nanoTime() < measuredUntil) {
                arrive(++arrived);
                clock.advance(Duration.ofNanos(nanos(gaps.getAsDouble() * MEAN_WORK_MILLIS / PERMITS / load)));
            }
            clock.advance(Duration.ofMinutes(1));
            assertEquals(PERMITS, limiter.available());
            return this;
        }

        /** The share of all permits' time, after the warm-up, that went to answers that came in time. */
        double usefulShare() {
            return (double) usefulNanos / PERMITS / (measuredUntil - WARM_UP);
        }

        private void arrive(int number) {
            long budget = nanos(budgets.draw.applyAsDouble(random));
            boolean limited = budget < Long.MAX_VALUE;
            CancellableLease lease =
                    limited && showDeadlines ? root.withTimeout(Duration.ofNanos(budget)) : root.withCancel();
            if (limited && !showDeadlines) {
                clock.schedule(clock.nanoTime() + budget, lease::cancel);
            }
            waited += limiter.available() == 0 ? 1 : 0;
            var unused = limiter.acquireAsync(lease).thenAccept(permit -> serve(number, lease, permit));
        }

        private void serve(int number, CancellableLease lease, LeaseLimiter.Permit permit) {
            served++;
            overtaken += number < latestServed ? 1 : 0;
            latestServed = Math.max(latestServed, number);
            long start = clock.nanoTime();
            long end = start + nanos(work.draw.applyAsDouble(random));
            clock.schedule(end, () -> {
                if (lease.isActive()) {
                    usefulNanos += Math.max(0, Math.min(end, measuredUntil) - Math.max(start, WARM_UP));
                }
                lease.close();
                permit.close();
            });
        }
    }
}
