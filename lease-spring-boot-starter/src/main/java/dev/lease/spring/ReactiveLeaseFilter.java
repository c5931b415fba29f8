package dev.lease.spring;

import dev.lease.Ending;
import dev.lease.Reason;
import dev.lease.jdk.LeaseLimiter;
import dev.lease.reactor.ReactorLeases;
import dev.lease.wire.MalformedTimeoutException;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.core.Ordered;
import org.springframework.http.HttpHeaders;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.reactive.DispatchExceptionHandler;
import org.springframework.web.reactive.HandlerResult;
import org.springframework.web.reactive.HandlerResultHandler;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;
import org.springframework.web.util.DisconnectedClientHelper;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.SignalType;
import reactor.core.scheduler.Schedulers;

/** Binds the handling of each WebFlux request to its lease, which puts the lease in the Context. */
final class ReactiveLeaseFilter implements WebFilter, Ordered {
    private final Requests requests;
    private final ObjectProvider<DispatchExceptionHandler> advice;
    private final ObjectProvider<HandlerResultHandler> resultHandlers;

    ReactiveLeaseFilter(
            Requests requests,
            ObjectProvider<DispatchExceptionHandler> advice,
            ObjectProvider<HandlerResultHandler> resultHandlers) {
        this.requests = requests;
        this.advice = advice;
        this.resultHandlers = resultHandlers;
    }

    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE + 2;
    }

    @Override
    public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
        return Mono.deferContextual(context -> {
            ServerHttpRequest incoming = exchange.getRequest();
            ServerHttpResponse response = exchange.getResponse();
            RequestLease request;
            try {
                request = requests.open(
                        ReactorLeases.leaseOf(context),
                        () -> incoming.getPath().pathWithinApplication(),
                        incoming.getHeaders()::get);
            } catch (MalformedTimeoutException malformed) {
                return refuse(response, Refusal.of(malformed));
            }
            return admit(request)
                    .flatMap(refusal ->
                            refusal.isPresent() ? refuse(response, refusal.get()) : handle(request, exchange, chain))
                    .doFinally(signal -> {
                        if (signal == SignalType.CANCEL && !isSent(response)) {
                            request.cancel(Reason.CANCELLED, null);
                        }
                        request.answered();
                    });
        });
    }

    /** A client that has read a body of known length may hang up before its publisher has completed. */
    private static boolean isSent(ServerHttpResponse response) {
        return response.isCommitted() && response.getHeaders().getContentLength() >= 0;
    }

    /** A client's departure ends the lease, which takes the request out of the limiter's line. */
    private static Mono<Optional<Refusal>> admit(RequestLease request) {
        LeaseLimiter limiter = request.limiter();
        if (limiter == null) {
            return Mono.just(request.lease().ending().map(Refusal::of));
        }
        return Mono.fromFuture(
                limiter.acquireAsync(request.lease()).handle((permit, refused) -> {
                    if (refused != null) {
                        return Ending.find(refused).map(Refusal::of);
                    }
                    request.admitted(permit);
                    return Optional.<Refusal>empty();
                }),
                true);
    }

    private Mono<Void> handle(RequestLease request, ServerWebExchange exchange, WebFilterChain chain) {
        AtomicReference<@Nullable Throwable> thrown = new AtomicReference<>();
        AtomicBoolean stopped = new AtomicBoolean();
        return Mono.defer(() -> chain.filter(exchange))
                // The binding would log a write that crossed with the client's departure as a late failure.
                .onErrorComplete(
                        failure -> stopped.get() && DisconnectedClientHelper.isClientDisconnectedException(failure))
                .doOnCancel(() -> stopped.set(true))
                .doOnError(thrown::set)
                .transform(ReactorLeases.boundToMono(request.lease(), Schedulers.parallel()))
                .onErrorResume(
                        failure -> failure != thrown.get()
                                && !exchange.getResponse().isCommitted(),
                        ended -> offerToAdvice(exchange, ended))
                .onErrorResume(failure -> request.isShutDown(), failure -> refuseAtOnce(exchange, failure));
    }

    /** At shutdown the server stops once its requests count as answered, which is before their error pages are sent. */
    private static Mono<Void> refuseAtOnce(ServerWebExchange exchange, Throwable failure) {
        Refusal refusal = Refusal.forFailure(failure);
        ServerHttpResponse response = exchange.getResponse();
        if (refusal == null || response.isCommitted()) {
            return Mono.error(failure);
        }
        response.getHeaders().clearContentHeaders();
        return refuse(response, refusal);
    }

    /** The binding cuts the handling off from outside, so no {@code @ControllerAdvice} has seen this ending. */
    private Mono<Void> offerToAdvice(ServerWebExchange exchange, Throwable ended) {
        Mono<HandlerResult> handled = Mono.error(ended);
        for (DispatchExceptionHandler handler : advice.orderedStream().toList()) {
            handled = handled.onErrorResume(failure -> handler.handleError(exchange, failure));
        }
        return handled.flatMap(result -> resultHandlers
                .orderedStream()
                .filter(handler -> handler.supports(result))
                .findFirst()
                .map(handler -> handler.handleResult(exchange, result))
                .orElseGet(() -> Mono.error(ended)));
    }

    /**
     * Completes once the answer is on the wire. Reactor Netty holds a {@code Mono}'s body back until after that, and a
     * server that is stopping would close the connection first.
     */
    private static Mono<Void> refuse(ServerHttpResponse response, Refusal refusal) {
        byte[] body = refusal.body();
        response.setStatusCode(refusal.status());
        response.getHeaders().set(HttpHeaders.CONTENT_TYPE, Refusal.CONTENT_TYPE);
        response.getHeaders().setContentLength(body.length);
        return response.writeWith(Flux.just(response.bufferFactory().wrap(body)).hide());
    }
}
