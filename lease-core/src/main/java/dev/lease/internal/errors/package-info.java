/** Looks into errors, and runs code whose errors have no caller. */
@NullMarked
package dev.lease.internal.errors;

import org.jspecify.annotations.NullMarked;
