/** What adapter authors share: the races between a lease and a runtime, each solved once. */
@NullMarked
package dev.lease.spi;

import org.jspecify.annotations.NullMarked;
