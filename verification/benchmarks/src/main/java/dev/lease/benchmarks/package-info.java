/** Measures Lease beside its peers. {@link dev.lease.benchmarks.Report} runs everything. */
@NullMarked
package dev.lease.benchmarks;

import org.jspecify.annotations.NullMarked;
