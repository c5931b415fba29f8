package dev.lease.examples.quote;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import java.time.Duration;
import reactor.core.publisher.Mono;

/** A library written with Reactor. */
final class Quotes {
    record Quote(String symbol, long cents) {}

    private final Prices prices;

    Quotes(Prices prices) {
        this.prices = prices;
    }

    Mono<Quote> quote(Lease caller, Duration work) {
        return ReactorLeases.deferMono(
                        caller,
                        lease -> Mono.from(prices.cents(Timeline.hop("Reactor", lease), work)
                                .toFlowable()))
                .map(cents -> new Quote("ACME", cents));
    }
}
