package dev.lease.spring;

import static dev.lease.fixtures.Waits.join;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import org.junit.jupiter.api.Test;
import org.springframework.http.ProblemDetail;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.servlet.mvc.method.annotation.StreamingResponseBody;

/** The manual's controller and handler. */
class RecipesTest {
    @RestController
    static class Quotes {
        // snippet: spring-controller
        @GetMapping("/quote")
        String quote(Lease lease) {
            boolean hurried =
                    lease.remaining().map(left -> left.toMinutes() < 1).orElse(false);
            return hurried ? cachedQuote() : freshQuote();
        }
        // end snippet

        // snippet: spring-catch-all
        @ExceptionHandler(Exception.class)
        ProblemDetail failed(Exception failure, HttpServletResponse response) throws Exception {
            if (response.isCommitted()) {
                throw failure; // breaks the connection; an answer would make half a download look complete
            }
            Reason reason = Ending.find(failure).map(Ending::reason).orElse(null);
            return ProblemDetail.forStatus(reason == Reason.TIMED_OUT ? 504 : 500);
        }
        // end snippet

        @GetMapping("/quotes")
        StreamingResponseBody quotes(HttpServletResponse response) {
            return out -> {
                out.write('1');
                response.flushBuffer();
                throw App.exception(Reason.TIMED_OUT);
            };
        }

        private static String cachedQuote() {
            return "cached";
        }

        private static String freshQuote() {
            throw new IllegalStateException(App.exception(Reason.TIMED_OUT));
        }
    }

    private final App app = MvcApp.shared();

    @Test
    void theControllerReadsItsBudget() {
        assertEquals("cached", join(app.get("/quote", App.TIMED)).body());
    }

    @Test
    void theCatchAllHandlerFindsTheTimeout() {
        HttpResponse<String> response = join(app.get("/quote"));
        assertEquals(504, response.statusCode());
        assertEquals(Optional.of("application/problem+json"), response.headers().firstValue("content-type"));
    }

    @Test
    void theCatchAllHandlerDoesNotCompleteADownloadThatWasCutOff() {
        ExecutionException broken = assertThrows(ExecutionException.class, app.get("/quotes")::get);
        assertInstanceOf(IOException.class, broken.getCause());
    }
}
