package dev.lease.spring;

import static dev.lease.fixtures.Waits.until;
import static dev.lease.spring.App.BUDGET;
import static dev.lease.spring.App.TIMED;
import static dev.lease.spring.App.exception;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.spring.App.Call;
import io.micrometer.core.instrument.MeterRegistry;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

class MvcTest {
    private final App app = MvcApp.shared();

    @Test
    void theParameterIsCurrentForFiltersAndControllerAndClosesWithTheResponse() throws Exception {
        Call call = app.call(lease -> "" + (lease == Lease.current()) + " " + lease.remaining());
        assertEquals("true Optional.empty", call.body());
        assertEquals(List.of(call.lease()), call.seenByFilter);
        assertEquals(Reason.CLOSED, call.reason());
    }

    @ParameterizedTest
    @CsvSource({
        "/run, Accept, */*, PT20S",
        "/run, GRPC-TIMEOUT, 25S, PT25S",
        "/run, grpc-timeout, 1H, PT30S",
        "/run, Connect-Timeout-Ms, 1500, PT1.5S",
        "/exempt/run, Accept, */*, none",
        "/exempt/run, grpc-timeout, 1H, PT1H"
    })
    void theBudgetIsTheHeadersCappedOrTheDefault(String path, String header, String value, String budget) {
        LeaseTask<String> remaining =
                lease -> lease.remaining().map(Duration::toString).orElse("none");
        assertEquals(budget, MvcApp.tuned().call(path, remaining, header, value).body());
    }

    @Test
    void theShortestOfRepeatedHeadersWins() {
        Call call = app.call(lease -> "" + lease.remaining().orElseThrow(), "grpc-timeout", "9S", "grpc-timeout", "2S");
        assertEquals("PT2S", call.body());
    }

    @Test
    void controllersRunOnVirtualThreadsIfAskedTo() {
        assumeTrue(Runtime.version().feature() >= 21);
        assertTrue(MvcApp.tuned()
                .call(lease -> Thread.currentThread().toString())
                .body()
                .startsWith("VirtualThread"));
    }

    @ParameterizedTest
    @CsvSource({"<b>soon, 400, malformed grpc-timeout header", "0m, 504, Gateway Timeout"})
    void aBadHeaderIsRefusedBeforeTheApplicationRunsAndIsCounted(String value, int status, String text) {
        Call call = app.call(lease -> "ran", "grpc-timeout", value);
        assertEquals(status, call.status());
        assertTrue(call.response().body().startsWith(text), call.response().body());
        assertFalse(call.response().body().contains(value));
        assertEquals(List.of(), call.seenByFilter);
        MeterRegistry meters = app.bean(MeterRegistry.class);
        until(
                "the meter",
                () -> meters.find("http.server.requests")
                                .tags("status", "" + status, "uri", "UNKNOWN")
                                .timer()
                        != null);
    }

    @Test
    void aControllerThatMeetsItsDeadlineGets504() {
        MvcApp.both().forEach(app -> {
            Call call = app.call(
                    lease -> {
                        throw lease.await().toException();
                    },
                    TIMED);
            call.lease();
            app.advance(BUDGET);
            assertEquals(504, call.status());
        });
    }

    @ParameterizedTest
    @EnumSource(Reason.class)
    void onlyATimeoutIs504HoweverItIsWrapped(Reason reason) {
        Call call = app.call(lease -> {
            throw new ExecutionException(new IllegalStateException(new SQLException(exception(reason))));
        });
        assertEquals(reason == Reason.TIMED_OUT ? 504 : 503, call.status());
    }

    public static final class LazilyLoaded {
        @SuppressWarnings("DoNotCallSuggester") // Jackson calls it
        public String getName() {
            throw exception(Reason.TIMED_OUT);
        }
    }

    @Test
    void aTimeoutWhileWritingTheBodyOrInAFilterIs504() {
        assertEquals(504, app.call(lease -> new LazilyLoaded()).status());
        assertEquals(504, app.call(lease -> "ran", "Fail-In-Filter", "yes").status());
    }

    @ParameterizedTest
    @CsvSource({"sendError, 401", "setStatus, 401", "sendRedirect, 302"})
    void anErrorPageThatNeedsALoginDoesNotDisguiseATimeout(String how, int denial) {
        assertEquals(
                504,
                app.call(throwing(exception(Reason.TIMED_OUT)), "Deny-Error-Page", how)
                        .status());
        assertEquals(
                denial,
                app.call(throwing(new ResponseStatusException(HttpStatus.GATEWAY_TIMEOUT)), "Deny-Error-Page", how)
                        .status(),
                "the application's own errors are as they were");
    }

    @Test
    void theErrorPageItselfMayRedirect() {
        Call call = app.call(throwing(exception(Reason.TIMED_OUT)), "Accept", "text/html");
        assertEquals(302, call.status());
        assertTrue(
                call.response().headers().firstValue("location").orElseThrow().endsWith("/sorry"));
    }

    @Test
    void theApplicationsOwnHandlersWin() {
        LeaseEndedException timeout = exception(Reason.TIMED_OUT);
        assertEquals(
                418,
                app.call("/handled", throwing(new IllegalStateException(timeout)))
                        .status());
        assertEquals(
                501,
                app.call(throwing(new UnsupportedOperationException(timeout))).status());
        assertEquals(
                409,
                app.call(throwing(new ResponseStatusException(HttpStatus.CONFLICT, null, timeout)))
                        .status());
    }

    @Test
    void anotherFailureIsLeftAloneAndItsErrorPageHasALiveLease() throws Exception {
        Call call = app.call(throwing(new ResponseStatusException(HttpStatus.INTERNAL_SERVER_ERROR)), TIMED);
        assertEquals(500, call.status());
        assertEquals(Reason.CLOSED, call.reason());
        assertEquals(2, call.seenByFilter.size());
        assertTrue(call.seenByFilter.get(1).isActive());
    }

    @Test
    void requestsLeaveNothingBehind() {
        assertEquals("now", app.call(lease -> "now", TIMED).body());
        assertEquals(
                "later",
                app.call(lease -> (Callable<String>) () -> "later", TIMED).body());
        ApplicationLease application = app.bean(ApplicationLease.class);
        until("no listener", () -> LeaseTree.of(application.lease()).listeners() == 0);
        until("no request", () -> application.unanswered.sum() == 0 && application.lingering.sum() == 0);
    }

    private static LeaseTask<Object> throwing(Exception failure) {
        return lease -> {
            throw failure;
        };
    }
}
