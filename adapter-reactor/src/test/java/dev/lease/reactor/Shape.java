package dev.lease.reactor;

import static dev.lease.reactor.ReactorLeases.bind;
import static dev.lease.reactor.ReactorLeases.deferFlux;
import static dev.lease.reactor.ReactorLeases.deferMono;

import dev.lease.Lease;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** The four operators that put a source under a lease. */
enum Shape {
    BIND_MONO,
    BIND_FLUX,
    DEFER_MONO,
    DEFER_FLUX;

    <T> Publisher<T> apply(Lease lease, Publisher<T> source) {
        return switch (this) {
            case BIND_MONO -> bind(lease, Mono.fromDirect(source));
            case BIND_FLUX -> bind(lease, Flux.from(source));
            case DEFER_MONO -> deferMono(lease, child -> Mono.fromDirect(source));
            case DEFER_FLUX -> deferFlux(lease, child -> Flux.from(source));
        };
    }
}
