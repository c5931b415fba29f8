package dev.lease.spring;

import dev.lease.Lease;
import dev.lease.reactor.ReactorLeases;
import dev.lease.wire.DeadlinePolicy;
import java.util.concurrent.atomic.AtomicBoolean;
import org.springframework.boot.webclient.WebClientCustomizer;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.web.reactive.function.client.ClientRequest;
import org.springframework.web.reactive.function.client.ClientResponse;
import org.springframework.web.reactive.function.client.ExchangeFunction;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Binds each call of a {@code WebClient}, and its body, to the Context's lease or else the subscribing thread's. */
final class WebClientLeases implements WebClientCustomizer {
    private final DeadlinePolicy policy;

    WebClientLeases(LeaseProperties properties) {
        policy = properties.client().policy();
    }

    @Override
    public void customize(WebClient.Builder builder) {
        builder.filter((request, next) -> Mono.deferContextual(context -> {
            Lease lease = context.hasKey(Lease.class) ? ReactorLeases.leaseOf(context) : Lease.current();
            return lease == Lease.background()
                    ? next.exchange(request)
                    : exchange(RequestLease.forCall(lease), request, next);
        }));
    }

    private Mono<ClientResponse> exchange(Lease lease, ClientRequest request, ExchangeFunction next) {
        policy.write(lease, (name, value) -> {}); // refuses the call before it takes a connection
        // The header is written when there is a connection, and again for each attempt of a later filter.
        ClientRequest timed = ClientRequest.from(request)
                .httpRequest(outgoing -> policy.write(lease, outgoing.getHeaders()::set))
                .build();
        return ReactorLeases.bind(lease, Mono.defer(() -> next.exchange(timed)))
                .doOnDiscard(ClientResponse.class, late -> abandon(late.bodyToFlux(DataBuffer.class)))
                .map(response ->
                        response.mutate().body(body -> bind(lease, body)).build());
    }

    private static Flux<DataBuffer> bind(Lease lease, Flux<DataBuffer> body) {
        AtomicBoolean taken = new AtomicBoolean();
        return ReactorLeases.bind(lease, body.doFirst(() -> taken.set(true)))
                .doOnDiscard(DataBuffer.class, DataBufferUtils::release)
                .doOnError(failure -> {
                    if (!taken.getAndSet(true)) {
                        abandon(body);
                    }
                });
    }

    /** A body keeps its connection until it has been subscribed to, and reading it to the end might take for ever. */
    private static void abandon(Flux<DataBuffer> body) {
        body.subscribe(DataBufferUtils::release, failure -> {}).dispose();
    }
}
