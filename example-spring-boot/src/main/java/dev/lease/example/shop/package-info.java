/** An ordinary Spring Boot application. */
@NullMarked
package dev.lease.example.shop;

import org.jspecify.annotations.NullMarked;
