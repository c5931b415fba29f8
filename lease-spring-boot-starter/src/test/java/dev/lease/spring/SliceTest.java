package dev.lease.spring;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.lease.Lease;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.springframework.boot.web.context.reactive.AnnotationConfigReactiveWebApplicationContext;
import org.springframework.boot.web.context.servlet.AnnotationConfigServletWebApplicationContext;
import org.springframework.boot.webflux.test.autoconfigure.AutoConfigureWebFlux;
import org.springframework.boot.webmvc.test.autoconfigure.AutoConfigureMockMvc;
import org.springframework.boot.webmvc.test.autoconfigure.AutoConfigureWebMvc;
import org.springframework.context.annotation.Import;
import org.springframework.mock.web.MockServletContext;
import org.springframework.test.web.reactive.server.WebTestClient;
import org.springframework.test.web.servlet.MockMvc;
import org.springframework.test.web.servlet.MvcResult;
import org.springframework.test.web.servlet.request.MockMvcRequestBuilders;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** The auto-configuration of {@code @WebMvcTest} and {@code @WebFluxTest} includes the starter's. */
class SliceTest {
    @RestController
    static class Budget {
        @GetMapping("/")
        CompletableFuture<Boolean> hasDeadline(Lease lease) {
            return CompletableFuture.completedFuture(lease.deadline().isPresent());
        }
    }

    @AutoConfigureWebMvc
    @AutoConfigureMockMvc
    @Import(Budget.class)
    static class MvcSlice {}

    @AutoConfigureWebFlux
    @Import(Budget.class)
    static class FluxSlice {}

    @Test
    void mockMvc() throws Exception {
        try (var context = new AnnotationConfigServletWebApplicationContext()) {
            context.setServletContext(new MockServletContext());
            context.register(MvcSlice.class);
            context.refresh();
            MockMvc mvc = context.getBean(MockMvc.class);
            MvcResult started = mvc.perform(MockMvcRequestBuilders.get("/").header("grpc-timeout", "1H"))
                    .andReturn();
            MvcResult done =
                    mvc.perform(MockMvcRequestBuilders.asyncDispatch(started)).andReturn();
            assertEquals("true", done.getResponse().getContentAsString());
            assertEquals(0, context.getBean(ApplicationLease.class).unanswered.sum());
        }
    }

    @Test
    void webTestClient() {
        try (var context = new AnnotationConfigReactiveWebApplicationContext(FluxSlice.class)) {
            var response = WebTestClient.bindToApplicationContext(context)
                    .configureClient()
                    .responseTimeout(Duration.ofMinutes(1))
                    .build()
                    .get()
                    .uri("/")
                    .header("grpc-timeout", "1H")
                    .exchange();
            assertEquals(
                    "true", response.expectBody(String.class).returnResult().getResponseBody());
        }
    }
}
