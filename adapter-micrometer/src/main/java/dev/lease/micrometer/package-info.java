/**
 * Leases for Micrometer. {@link dev.lease.micrometer.MicrometerLeases} carries logging and tracing context, and {@link
 * dev.lease.micrometer.LeaseMetrics} measures.
 */
@NullMarked
package dev.lease.micrometer;

import org.jspecify.annotations.NullMarked;
