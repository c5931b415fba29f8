package dev.lease.jdk;

import java.lang.ref.Reference;

/** A task of ours that has a lease of its own. It skips itself when that has ended, and must hear of a shutdown. */
interface LeasedTask extends Runnable {

    /** Ends the task's lease as {@code SHUTDOWN}, unless the task is over. */
    void executorStopped();

    /** Tells the task which service has it. It takes the entry off that service's roster when it is over. */
    void enrol(ServiceShutdown service, Reference<?> entry);
}
