package dev.lease.spring;

import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.reactor.ReactorLeases;
import java.time.Duration;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.ResponseEntity;
import org.springframework.http.client.ReactorResourceFactory;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.bind.annotation.RestControllerAdvice;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A WebFlux application on Reactor Netty, whose leases keep time by a manual clock. */
@Configuration(proxyBeanMethods = false)
@EnableAutoConfiguration(
        excludeName = "org.springframework.boot.tomcat.autoconfigure.reactive.TomcatReactiveWebServerAutoConfiguration")
class FluxApp {
    private static App shared;

    static synchronized App shared() {
        if (shared == null) {
            shared = start(App.NO_DATABASE);
        }
        return shared;
    }

    static App start(String... properties) {
        return new App(WebApplicationType.REACTIVE, FluxApp.class, properties);
    }

    @Bean
    ManualClock clock() {
        return new ManualClock();
    }

    /** Closing one application would otherwise stop the event loops of all. */
    @Bean
    ReactorResourceFactory resources() {
        ReactorResourceFactory resources = new ReactorResourceFactory();
        resources.setUseGlobalResources(false);
        resources.setShutdownQuietPeriod(Duration.ZERO);
        return resources;
    }

    @Bean
    WebFilter watching() {
        return (exchange, chain) -> Mono.deferContextual(context -> {
            App.Call call =
                    App.Call.withId(exchange.getRequest().getQueryParams().getFirst("id"));
            if (call != null) {
                call.seenByFilter.add(ReactorLeases.leaseOf(context));
            }
            if (exchange.getRequest().getPath().value().equals("/ten-bytes")) {
                exchange.getResponse().getHeaders().setContentLength(10);
            }
            return chain.filter(exchange);
        });
    }

    @RestController
    static class Scripted {
        @GetMapping({"/run", "/exempt/run", "/advised"})
        Mono<String> run(@RequestParam String id, Lease lease) throws Exception {
            return ((Mono<?>) App.Call.withId(id).run(lease)).map(String::valueOf);
        }

        @GetMapping({"/stream", "/ten-bytes"})
        Flux<String> stream(@RequestParam String id, Lease lease) throws Exception {
            return ((Flux<?>) App.Call.withId(id).run(lease)).map(String::valueOf);
        }
    }

    @RestControllerAdvice
    static class Advice {
        @ExceptionHandler
        ResponseEntity<String> ended(DeadlineExceededException ended, ServerWebExchange exchange) {
            if (!exchange.getRequest().getPath().value().equals("/advised")) {
                throw ended;
            }
            return ResponseEntity.status(418).body("advised");
        }
    }
}
