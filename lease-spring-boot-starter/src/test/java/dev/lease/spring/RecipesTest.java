package dev.lease.spring;

import static dev.lease.spring.App.await;
import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import java.net.http.HttpResponse;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.springframework.http.ProblemDetail;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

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
        ProblemDetail failed(Exception failure) {
            Reason reason = Ending.find(failure).map(Ending::reason).orElse(null);
            return ProblemDetail.forStatus(reason == Reason.TIMED_OUT ? 504 : 500);
        }
        // end snippet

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
        assertEquals("cached", await(app.get("/quote", App.TIMED)).body());
    }

    @Test
    void theCatchAllHandlerFindsTheTimeout() {
        HttpResponse<String> response = await(app.get("/quote"));
        assertEquals(504, response.statusCode());
        assertEquals(Optional.of("application/problem+json"), response.headers().firstValue("content-type"));
    }
}
