/**
 * Error Prone checks for code that uses leases. The classes are public only so that Error Prone can load them: what
 * users rely on is each check's name.
 */
@NullMarked
package dev.lease.lint;

import org.jspecify.annotations.NullMarked;
