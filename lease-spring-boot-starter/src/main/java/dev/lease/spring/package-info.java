/** Leases for Spring Boot. Putting the starter on the class path is the whole set-up. */
@NullMarked
package dev.lease.spring;

import org.jspecify.annotations.NullMarked;
