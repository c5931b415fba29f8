package dev.lease.internal.timer;

/** A task that the system's timer runs again, after a pause, if it runs out of heap or stack. */
public interface Repeatable extends Runnable {}
