package dev.lease.spring;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.fixture.Postgres;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.boot.webmvc.autoconfigure.error.ErrorViewResolver;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Import;
import org.springframework.core.Ordered;
import org.springframework.core.task.TaskDecorator;
import org.springframework.http.ResponseEntity;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.scheduling.annotation.Async;
import org.springframework.scheduling.annotation.EnableAsync;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.stereotype.Service;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.filter.OncePerRequestFilter;
import org.springframework.web.servlet.HandlerExceptionResolver;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.view.RedirectView;

/** A Spring MVC application with the usual trimmings, whose leases keep time by a manual clock. */
@Configuration(proxyBeanMethods = false)
@EnableAutoConfiguration
@EnableAsync
@EnableScheduling
@Import(RecipesTest.Quotes.class)
class MvcApp {
    static final ThreadLocal<String> TENANT = new ThreadLocal<>();

    private static App shared;
    private static App tuned;

    /** With no property of the starter's set. */
    static synchronized App shared() {
        if (shared == null) {
            shared = start(
                    "spring.datasource.url=" + Postgres.shared().url(),
                    "server.shutdown=immediate", // Tomcat would wait for the requests that it has dropped
                    "spring.jmx.enabled=true",
                    "management.endpoint.health.show-details=always");
        }
        return shared;
    }

    /** On virtual threads, where the JDK has them, and with the limits set. */
    static synchronized App tuned() {
        if (tuned == null) {
            tuned = start(
                    "spring.datasource.url=" + Postgres.shared().url(),
                    "spring.datasource.connection-fetch=lazy",
                    "spring.threads.virtual.enabled=true",
                    "spring.task.execution.propagate-context=true",
                    "lease.server.default-timeout=20s",
                    "lease.server.max-timeout=30s",
                    "lease.server.headers=grpc,connect",
                    "lease.server.max-concurrent-requests=1",
                    "lease.server.exempt-paths=/exempt/**",
                    "lease.client.headers=connect",
                    "lease.client.allowance=1s");
        }
        return tuned;
    }

    static Stream<App> both() {
        return Stream.of(shared(), tuned());
    }

    static App start(String... properties) {
        return new App(WebApplicationType.SERVLET, MvcApp.class, properties);
    }

    @Bean
    ManualClock clock() {
        return new ManualClock();
    }

    /** Boot makes no gauge for a pool that has yet to start. */
    @Bean
    InitializingBean startPool(ObjectProvider<JdbcTemplate> jdbc) {
        return () -> jdbc.ifAvailable(template -> template.execute("select 1"));
    }

    /** Its name is one that a starter might have taken. */
    @Bean
    Filter leaseFilter() {
        return new OncePerRequestFilter() {
            @Override
            protected boolean shouldNotFilterAsyncDispatch() {
                return false;
            }

            @Override
            protected boolean shouldNotFilterErrorDispatch() {
                return false;
            }

            @Override
            protected void doFilterInternal(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
                    throws ServletException, IOException {
                App.Call call = App.Call.withId(request.getParameter("id"));
                if (call != null) {
                    call.seenByFilter.add(Lease.current());
                }
                if (request.getHeader("Fail-In-Filter") != null
                        && request.getDispatcherType() == DispatcherType.REQUEST) {
                    throw new ServletException(App.exception(Reason.TIMED_OUT));
                }
                String denial = request.getHeader("Deny-Error-Page");
                if (denial == null || request.getDispatcherType() != DispatcherType.ERROR) {
                    chain.doFilter(request, response);
                } else if (denial.equals("sendError")) {
                    response.sendError(401, "Unauthorized");
                } else if (denial.equals("sendRedirect")) {
                    response.sendRedirect("/login");
                } else {
                    response.setStatus(401);
                }
            }
        };
    }

    /** Outside the starter's filter, to see when that has returned, and to give it an outer lease. */
    @Bean
    FilterRegistrationBean<Filter> outermost() {
        FilterRegistrationBean<Filter> registration = new FilterRegistrationBean<>((request, response, chain) -> {
            App.Call call = App.Call.withId(request.getParameter("id"));
            try (Registration outer = (call == null ? Lease.background() : call.outer).makeCurrent()) {
                chain.doFilter(request, response);
            } finally {
                if (call != null) {
                    call.dispatched.complete(null);
                    call.afterDispatch.run();
                }
            }
        });
        registration.setOrder(Ordered.HIGHEST_PRECEDENCE + 1);
        return registration;
    }

    @Bean
    TaskDecorator tenantDecorator() {
        return task -> {
            String tenant = TENANT.get();
            return () -> {
                TENANT.set(tenant);
                try {
                    task.run();
                } finally {
                    TENANT.remove();
                }
            };
        };
    }

    @Bean
    HandlerExceptionResolver unorderedResolver() {
        return (request, response, handler, failure) -> {
            if (!(failure instanceof UnsupportedOperationException)) {
                return null;
            }
            response.setStatus(501);
            return new ModelAndView();
        };
    }

    /** For clients that ask for HTML. */
    @Bean
    ErrorViewResolver redirectingErrorPage() {
        return (request, status, model) -> new ModelAndView(new RedirectView("/sorry"));
    }

    @RestController
    static class Scripted {
        @GetMapping({"/run", "/exempt/run"})
        Object run(@RequestParam String id, Lease lease) throws Exception {
            return App.Call.withId(id).run(lease);
        }
    }

    @RestController
    static class Handling {
        @GetMapping("/handled")
        Object run(@RequestParam String id, Lease lease) throws Exception {
            return App.Call.withId(id).run(lease);
        }

        @ExceptionHandler
        ResponseEntity<String> ended(LeaseEndedException ended) {
            return ResponseEntity.status(418).body(ended.ending().reason().name());
        }
    }

    /** Notes the very exception that MVC was left with. */
    @RestController
    static class Reporting {
        @GetMapping("/reported")
        Object run(@RequestParam String id, Lease lease) throws Exception {
            return App.Call.withId(id).run(lease);
        }

        @ExceptionHandler
        ResponseEntity<Void> failed(Exception failure, HttpServletRequest request) {
            App.Call.withId(request.getParameter("id")).failure =
                    failure instanceof ServletException ? failure.getCause() : failure;
            return ResponseEntity.internalServerError().build();
        }
    }

    @Service
    static class Services {
        @Async
        public <T> CompletableFuture<T> async(Callable<T> task) throws Exception {
            return CompletableFuture.completedFuture(task.call());
        }

        @Transactional
        public <T> T inTransaction(Callable<T> task) throws Exception {
            return task.call();
        }
    }
}
