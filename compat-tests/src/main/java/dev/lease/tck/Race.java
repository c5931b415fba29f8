package dev.lease.tck;

import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;

/** One round of a race between two actions. The first two rounds force each order; the rest collide them. */
final class Race {
    static final int ROUNDS = 30;
    static final String SEED_PROPERTY = "lease.tck.seed";

    private static final long RANDOM_SEED = new Random().nextLong();
    private static final int LONGEST_DELAY_BITS = 18;
    private static final Race IN_ORDER = new Race(0, new Random(0));

    private final int round;

    /** How long the second action waits after the first sets off, or the first after the second if negative. */
    private final long offsetNanos;

    private final AtomicInteger arrived = new AtomicInteger();

    Race(int round, Random random) {
        this.round = round;
        this.offsetNanos =
                random.nextInt(1 << random.nextInt(LONGEST_DELAY_BITS + 1)) * (random.nextBoolean() ? 1L : -1L);
    }

    /** The round in which the first action simply comes first. */
    static Race inOrder() {
        return IN_ORDER;
    }

    static long seed() {
        String text = System.getProperty(SEED_PROPERTY);
        try {
            return text == null ? RANDOM_SEED : Long.parseLong(text.strip());
        } catch (NumberFormatException notANumber) {
            throw new IllegalArgumentException(SEED_PROPERTY + " must be a whole number: " + text, notANumber);
        }
    }

    /** Returns when both actions have. */
    void run(Runnable first, Runnable second, Trial trial) {
        if (round < 2) {
            (round == 0 ? first : second).run();
            (round == 0 ? second : first).run();
            return;
        }
        var rival = trial.inBackground(() -> setOff(second, offsetNanos));
        setOff(first, -offsetNanos);
        trial.given("both sides of the race to return", rival);
    }

    @SuppressWarnings("ThreadPriorityCheck") // the rival may need this core, and parking would blur the offset
    private void setOff(Runnable action, long delayNanos) {
        arrived.incrementAndGet();
        while (arrived.get() < 2) {
            Thread.yield();
        }
        long start = System.nanoTime();
        while (System.nanoTime() - start < delayNanos) {
            Thread.onSpinWait();
        }
        action.run();
    }

    @Override
    public String toString() {
        return "round " + round + " of -D" + SEED_PROPERTY + "=" + seed();
    }
}
