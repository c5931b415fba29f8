/**
 * Leases for Vert.x 5: {@link dev.lease.vertx.VertxLeases} for futures, timers, verticles and streams, and one class
 * each for the HTTP server, vertx-web, the HTTP client, {@code WebClient} and the event bus.
 *
 * <p>Futures, abort actions and discard hooks call back on the context that made the binding, whichever thread ends the
 * lease. Outside any context they call back on the thread that settles them. An error that has no future left to fail
 * goes to the exception handler of that context, or of its {@code Vertx}, or else to {@link dev.lease.LeaseErrors}.
 * What an abort action or a discard hook throws goes to {@code LeaseErrors}.
 *
 * <p>All methods throw {@link java.lang.NullPointerException} for a null argument, except a message's body.
 */
@NullMarked
package dev.lease.vertx;

import org.jspecify.annotations.NullMarked;
