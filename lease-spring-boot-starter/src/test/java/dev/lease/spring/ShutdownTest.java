package dev.lease.spring;

import static dev.lease.fixtures.Waits.join;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.spring.App.NO_DATABASE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.spring.App.Call;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.web.server.context.WebServerGracefulShutdownLifecycle;
import reactor.core.publisher.Mono;

class ShutdownTest {
    @Test
    void requestsFinishFirstAndThenWhatIsLeftEnds() throws Exception {
        App app = MvcApp.start(NO_DATABASE, "lease.shutdown.task-wait=0");
        CompletableFuture<Void> finish = new CompletableFuture<>();
        Call leftOver = handOver(app, () -> Lease.current().await());
        Call inFlight = app.call(lease -> {
            finish.get();
            return lease.isActive();
        });
        inFlight.lease();

        var graceful = app.bean(WebServerGracefulShutdownLifecycle.class);
        Future<?> closed = closeInBackground(app);
        until("the server to wait", () -> !graceful.isRunning());
        assertTrue(leftOver.lease().isActive());
        finish.complete(null);
        assertEquals("true", inFlight.body());
        assertEquals(Reason.SHUTDOWN, leftOver.reason());
        join(closed);
    }

    @Test
    void tasksGetTimeToFinishAndARequestThatOverstaysGets503() throws Exception {
        App app = MvcApp.start(
                        NO_DATABASE,
                        "spring.lifecycle.timeout-per-shutdown-phase=10ms",
                        "spring.task.execution.shutdown.await-termination=true",
                        "spring.task.execution.shutdown.await-termination-period=1m")
                .patientAtShutdown();
        CompletableFuture<Void> finish = new CompletableFuture<>();
        Call withTask = handOver(app, finish::get);
        Call overstaying = app.call(lease -> {
            throw lease.await().toException();
        });
        overstaying.lease();

        ApplicationLease application = app.bean(ApplicationLease.class);
        Future<?> closed = closeInBackground(app);
        until("the wait for tasks", () -> !application.isRunning());
        finish.complete(null);
        assertEquals(Reason.CLOSED, withTask.reason());
        assertEquals(Reason.SHUTDOWN, overstaying.reason());
        assertEquals(503, overstaying.status());
        join(closed);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aWebFluxRequestThatOverstaysGets503(boolean eventLoopIsBusy) {
        Call overstaying;
        try (App app = FluxApp.start(NO_DATABASE, "spring.lifecycle.timeout-per-shutdown-phase=10ms")
                .patientAtShutdown()) {
            overstaying = app.call(lease -> {
                if (eventLoopIsBusy) {
                    lease.await();
                    Lease.background().sleep(Duration.ofMillis(100)); // a server that does not wait stops meanwhile
                }
                return Mono.never();
            });
            overstaying.lease();
        }
        assertEquals(Reason.SHUTDOWN, overstaying.reason());
        assertEquals(503, overstaying.status());
    }

    @Test
    void aContextThatWasStoppedServesAgain() {
        try (App app = MvcApp.start(NO_DATABASE)) {
            app.context.stop();
            app.context.start();
            assertEquals("true", app.call(Lease::isActive).body());
        }
    }

    private static Call handOver(App app, Callable<?> task) {
        Call call = app.call(lease -> app.bean(MvcApp.Services.class).async(task) != null);
        assertEquals("true", call.body());
        join(call.dispatched);
        return call;
    }

    private static Future<?> closeInBackground(App app) {
        return CompletableFuture.runAsync(app::close, task -> new Thread(task).start());
    }
}
