package dev.lease.internal.timer;

/** Spreads threads over a fixed number of copies of a structure, so that they seldom share a lock. */
public final class Stripes {
    /** A power of two, with room enough that threads on different cores seldom collide. */
    public static final int COUNT =
            Math.min(64, Integer.highestOneBit(8 * Runtime.getRuntime().availableProcessors() - 1));

    private Stripes() {}

    /** {@return the stripe for the calling thread} Thread ids are sequential, so the threads of a pool spread evenly. */
    public static int index() {
        return (int) Thread.currentThread().getId() & (COUNT - 1);
    }
}
