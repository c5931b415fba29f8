package dev.lease.loom;

import dev.lease.Reason;

/**
 * What a {@link Nursery} does when a task fails, and how many tasks it takes on. It is immutable, and starts with no
 * limits.
 */
public final class NurseryPolicy {
    private static final int UNLIMITED = Integer.MAX_VALUE;

    enum Mode {
        FAIL_FAST,
        CANCEL_REMAINING,
        COLLECT_ALL
    }

    final Mode mode;
    final int concurrency;
    final int queueLimit;

    private NurseryPolicy(Mode mode, int concurrency, int queueLimit) {
        this.mode = mode;
        this.concurrency = concurrency;
        this.queueLimit = queueLimit;
    }

    /**
     * {@return the policy under which the first failure ends all other tasks' leases} They end as {@link
     * Reason#SIBLING_FAILED}, with that failure as the cause.
     */
    public static NurseryPolicy failFast() {
        return new NurseryPolicy(Mode.FAIL_FAST, UNLIMITED, UNLIMITED);
    }

    /**
     * {@return the policy under which a failure lets running tasks finish and starts no others} Those are cancelled as
     * {@link Reason#SIBLING_FAILED}. It is for work that must not be cut short, so it never interrupts a task, however
     * that was spawned. A timeout or a cancel still ends the leases of running tasks.
     */
    public static NurseryPolicy cancelRemaining() {
        return new NurseryPolicy(Mode.CANCEL_REMAINING, UNLIMITED, UNLIMITED);
    }

    /** {@return the policy under which a failure cancels nothing} */
    public static NurseryPolicy collectAll() {
        return new NurseryPolicy(Mode.COLLECT_ALL, UNLIMITED, UNLIMITED);
    }

    /**
     * {@return this policy with a limit on running tasks} The others wait their turn in the order of spawning.
     *
     * @param maxRunning how many tasks may run at once
     * @throws IllegalArgumentException if it is less than one
     */
    public NurseryPolicy withConcurrency(int maxRunning) {
        if (maxRunning < 1) {
            throw new IllegalArgumentException("maxRunning must be at least 1: " + maxRunning);
        }
        return new NurseryPolicy(mode, maxRunning, queueLimit);
    }

    /**
     * {@return this policy with a limit on waiting tasks} A task spawned past it is cancelled as {@link
     * Reason#RESOURCE_EXHAUSTED}, which is not a failure and cancels no other task. Tasks wait only under {@link
     * #withConcurrency}, so a nursery refuses this limit without that one.
     *
     * @param maxQueued how many tasks may wait; zero for none
     * @throws IllegalArgumentException if it is negative
     */
    public NurseryPolicy withQueueLimit(int maxQueued) {
        if (maxQueued < 0) {
            throw new IllegalArgumentException("maxQueued must not be negative: " + maxQueued);
        }
        return new NurseryPolicy(mode, concurrency, maxQueued);
    }

    NurseryPolicy coherent() {
        if (queueLimit != UNLIMITED && concurrency == UNLIMITED) {
            throw new IllegalArgumentException("a queue limit needs withConcurrency: without it no task ever waits");
        }
        return this;
    }
}
