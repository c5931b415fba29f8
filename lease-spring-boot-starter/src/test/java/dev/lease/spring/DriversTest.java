package dev.lease.spring;

import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.LATE_ERRORS;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.STOP_SIGNAL;
import static dev.lease.tck.Capability.TIMEOUT;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Tck;
import dev.lease.tck.Work;
import java.net.URI;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;
import org.springframework.web.client.RestClient;
import org.springframework.web.reactive.function.client.WebClient;
import reactor.core.publisher.Mono;

/** The kit's waits are short, so each server and client makes one call first, which loads its classes. */
class DriversTest {
    private static final String WARM = "started before the kit counts time";

    @TestFactory
    Stream<DynamicTest> mvc() {
        warmUp(MvcApp.shared());
        return Tck.certify(new MvcDriver());
    }

    @TestFactory
    Stream<DynamicTest> restClientToWebFlux() {
        RestClient client = MvcApp.shared().bean(RestClient.Builder.class).build();
        assertEquals(WARM, client.get().uri(warmUpUri()).retrieve().body(String.class));
        return Tck.certify(new WireDriver("Spring RestClient to WebFlux") {
            @Override
            Launch call(Lease lease, URI uri) {
                return Launch.awaiting(
                        () -> lease.call(() -> client.get().uri(uri).retrieve().body(String.class)));
            }
        });
    }

    @TestFactory
    Stream<DynamicTest> webClientToWebFlux() {
        WebClient client = FluxApp.shared().bean(WebClient.Builder.class).build();
        assertEquals(
                WARM,
                client.get()
                        .uri(warmUpUri())
                        .retrieve()
                        .bodyToMono(String.class)
                        .block());
        return Tck.certify(new WireDriver("Spring WebClient to WebFlux") {
            @Override
            Launch call(Lease lease, URI uri) {
                Mono<String> call = client.get()
                        .uri(uri)
                        .retrieve()
                        .bodyToMono(String.class)
                        .contextWrite(context -> context.put(Lease.class, lease));
                return receiver -> call.doOnSuccess(value -> receiver.onOutcome(value, null))
                        .subscribe(null, receiver::onError)::dispose;
            }
        });
    }

    @SuppressWarnings("FutureReturnValueIgnored") // MVC waits for it
    private static void warmUp(App mvc) {
        assertEquals(
                WARM, mvc.call(lease -> CompletableFuture.completedFuture(WARM)).body());
    }

    private static URI warmUpUri() {
        return FluxApp.shared().uri("/run?id=" + new App.Call(lease -> Mono.just(WARM)).id);
    }

    /** A client of the starter's calling its WebFlux server, which learns of a cancel from the closed connection. */
    private abstract static class WireDriver extends Driver {
        private final App server = FluxApp.shared();

        WireDriver(String name) {
            super(name, Shape.RESULT);
            lacks("only a header and a hang-up cross the wire", SAME_PROCESS, DISCARD, LATE_ERRORS);
            lacks("the lease is the only timeout", TIMEOUT);
        }

        abstract Launch call(Lease lease, URI uri);

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            App.Call call = new App.Call(own -> Mono.<String>create(sink -> {
                Work work = probe.begin(own);
                sink.onCancel(work::stop);
                work.reportTo(sink::success, sink::error);
            }));
            return call(lease, server.uri("/run?id=" + call.id));
        }
    }

    /**
     * A real request to Tomcat, whose controller returns a future. A servlet is not told of a hang-up, so the caller's
     * lease reaches it as that of an outer filter, and the consumer is what MVC resumes the request with.
     */
    private static final class MvcDriver extends Driver {
        MvcDriver() {
            super("Spring MVC asynchronous request", Shape.RESULT);
            allowsEmptyResults();
            lacks("a servlet container does not report that a client has left", NATIVE_CANCEL);
            lacks("MVC neither cancels a controller's future nor looks at it again", STOP_SIGNAL, DISCARD, LATE_ERRORS);
            lacks("the lease is the only timeout", TIMEOUT);
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return request(MvcApp.shared(), lease, probe);
        }

        @Override
        protected Optional<Launch> prepareForShutdown(Lease lease, Probe probe) {
            App server =
                    MvcApp.start(App.NO_DATABASE, "server.shutdown=immediate").patientAtShutdown();
            warmUp(server);
            return Optional.of(receiver -> {
                request(server, lease, probe).start(receiver);
                return server::close;
            });
        }

        @SuppressWarnings("FutureReturnValueIgnored") // MVC waits for it
        private static Launch request(App server, Lease lease, Probe probe) {
            return receiver -> {
                App.Call call = new App.Call(probe::future);
                call.outer = lease;
                var unused = server.get("/reported?id=" + call.id).whenComplete((response, error) -> {
                    if (error == null && response.statusCode() == 200) {
                        receiver.onOutcome(response.body().isEmpty() ? null : response.body(), null);
                    } else if (error != null || call.failure != null) {
                        receiver.onError(error != null ? error : call.failure);
                    } else { // refused at the door, where there is only a status
                        Ending ending = lease.ending().orElseThrow();
                        receiver.onError(
                                response.statusCode()
                                                == Refusal.of(ending).status().value()
                                        ? ending.toException()
                                        : new AssertionError(response));
                    }
                });
                return () -> {};
            };
        }
    }
}
