/**
 * A quote service whose every request crosses five runtimes under one lease. Read it in the order of a request: {@code
 * QuoteServer} (Vert.x), {@code Quotes} (Reactor), {@code Prices} (RxJava), {@code PricingActor} (Pekko) and {@code
 * PriceModel} (a virtual thread). The rest starts it, drives it and shows what happened.
 */
@NullMarked
package dev.lease.examples.quote;

import org.jspecify.annotations.NullMarked;
