package dev.lease.internal.timer;

/** Spreads threads over a fixed number of copies of a structure, so that they seldom share a lock. */
public final class Stripes {
    /** A power of two, with room enough that threads on different cores seldom collide. */
    public static final int COUNT =
            Math.min(64, Integer.highestOneBit(8 * Runtime.getRuntime().availableProcessors() - 1));

    /**
     * The length for an array of stripes, whose last slots stay empty. Every thread reads the array, and a collector tends
     * to put one of the stripes right behind it, where no padding of that stripe's own can keep its lock off the same cache
     * line.
     */
    public static final int PADDED_COUNT = COUNT + 32;

    private Stripes() {}

    /** {@return the stripe for the calling thread} Thread ids are sequential, so the threads of a pool spread evenly. */
    public static int index() {
        return (int) Thread.currentThread().getId() & (COUNT - 1);
    }
}
