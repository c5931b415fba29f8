package dev.lease;

/** A listener, timer or other arrangement that can be withdrawn. */
public interface Registration extends AutoCloseable {

    /**
     * Withdraws it. Never waits for an action that is already running.
     *
     * @return true if this call withdrew it, so that its action will never run; false if the action has started or it
     *     was already withdrawn
     */
    boolean remove();

    /** Same as {@link #remove()}. */
    @Override
    default void close() {
        remove();
    }
}
