package dev.lease.spring;

import static dev.lease.fixtures.Waits.until;
import static dev.lease.spring.App.NO_DATABASE;
import static dev.lease.spring.App.TIMED;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;

import dev.lease.jdk.LeaseLimiter;
import dev.lease.spring.App.Call;
import java.net.Socket;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

class LimitTest {
    @Test
    void mvcHandlesOneRequestAtATime() throws Exception {
        assertLimited(MvcApp.tuned());
    }

    @Test
    void webFluxHandlesOneRequestAtATimeAndAWaiterMayLeave() throws Exception {
        try (App app = FluxApp.start(
                NO_DATABASE, "lease.server.max-concurrent-requests=1", "lease.server.exempt-paths=/exempt/**")) {
            assertLimited(app);

            CompletableFuture<String> result = new CompletableFuture<>();
            Call holder = app.call(lease -> Mono.fromFuture(result));
            LeaseLimiter limiter = RequestLease.of(holder.lease()).limiter();
            try (Socket leaving = app.connect("/run", new Call(lease -> Mono.never()))) {
                until("a waiter", () -> limiter.waiting() == 1);
            }
            until("no waiter", () -> limiter.waiting() == 0);
            result.complete("done");
            until("the permit", () -> limiter.available() == 1);
        }
    }

    private static void assertLimited(App app) {
        CompletableFuture<String> result = new CompletableFuture<>();
        Call holder = app.call(lease -> Mono.fromFuture(result));
        LeaseLimiter limiter = RequestLease.of(holder.lease()).limiter();
        Call impatient = app.call(lease -> Mono.just("ran"), "grpc-timeout", "1S");
        Call patient = app.call(lease -> Mono.just("" + lease.remaining().orElseThrow()), TIMED);
        until("two waiters", () -> limiter.waiting() == 2);
        assertEquals(
                "exempt", app.call("/exempt/run", lease -> Mono.just("exempt")).body());

        app.advance(Duration.ofSeconds(1));
        assertEquals(504, impatient.status());
        assertFalse(impatient.entered.isDone() || patient.entered.isDone());

        result.complete("done");
        assertEquals("done", holder.body());
        assertEquals("PT9S", patient.body());
        until("the permit", () -> limiter.available() == 1);
    }
}
