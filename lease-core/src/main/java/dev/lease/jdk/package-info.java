/** Bridges between leases and the JDK: futures, Flow, executors, interrupts, HttpClient, signals and loops. */
@NullMarked
package dev.lease.jdk;

import org.jspecify.annotations.NullMarked;
