package dev.lease.tck;

/** One row of a table: one way that a run can go. Its {@code toString} describes that in words. */
interface Scene {
    /** What the scene is mainly there to show. It fails too if the scene breaks down on the way. */
    Claim claim();

    /** Whether it lets a deadline pass before the timers run. */
    default boolean isOverdue() {
        return false;
    }

    void play(Stage stage);
}
