package dev.lease.spring;

import static dev.lease.fixtures.Waits.join;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.spring.App.BUDGET;
import static dev.lease.spring.App.TIMED;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.spring.App.Call;
import io.micrometer.context.ContextSnapshot;
import io.micrometer.context.ContextSnapshotFactory;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledFuture;
import org.junit.jupiter.api.Test;
import org.springframework.boot.task.ThreadPoolTaskExecutorBuilder;
import org.springframework.core.task.TaskDecorator;
import org.springframework.http.HttpStatus;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.web.server.ResponseStatusException;

@SuppressWarnings("FutureReturnValueIgnored") // MVC waits for them, or on purpose nobody does
class TasksTest {
    private final App app = MvcApp.shared();
    private final MvcApp.Services services = app.bean(MvcApp.Services.class);

    @Test
    void asyncCarriesTheLeaseBesideTheApplicationsOwnDecorators() {
        MvcApp.both().forEach(app -> {
            Call call = app.call(lease -> {
                MvcApp.TENANT.set("acme");
                try {
                    return app.bean(MvcApp.Services.class)
                            .async(() -> MvcApp.TENANT.get() + " " + (Lease.current() == lease));
                } finally {
                    MvcApp.TENANT.remove();
                }
            });
            assertEquals("acme true", call.body());
        });
    }

    @Test
    void theApplicationsDecoratorIsStillTheOneInjected() {
        assertSame(app.context.getBean("tenantDecorator"), app.bean(TaskDecorator.class));
    }

    @Test
    void theLeaseClosesWhenTheResponseAndAllTasksAreDone() throws Exception {
        CompletableFuture<Void> first = new CompletableFuture<>();
        CompletableFuture<Void> second = new CompletableFuture<>();
        CompletableFuture<Integer> queried = new CompletableFuture<>();
        Call call = app.call(lease -> {
            services.async(() -> {
                first.get();
                return services.async(() -> {
                    queried.complete(app.bean(JdbcTemplate.class).queryForObject("select 1", Integer.class));
                    return second.get();
                });
            });
            return "accepted";
        });
        assertEquals("accepted", call.body());
        join(call.dispatched);
        first.complete(null);
        assertEquals(1, join(queried));
        assertTrue(call.lease().isActive());
        second.complete(null);
        assertEquals(Reason.CLOSED, call.reason());
    }

    @Test
    void anAsynchronousErrorResponseDoesNotStopTheTasksEither() throws Exception {
        CompletableFuture<Void> finish = new CompletableFuture<>();
        Call call = app.call(lease -> {
            services.async(finish::get);
            return CompletableFuture.failedFuture(new ResponseStatusException(HttpStatus.NOT_FOUND));
        });
        assertEquals(404, call.status());
        until("the response", () -> app.bean(ApplicationLease.class).unanswered.sum() == 0);
        finish.complete(null);
        assertEquals(Reason.CLOSED, call.reason());
    }

    @Test
    void aTaskKeepsTheDeadlineAndOneHandedOverAfterItStillRuns() {
        CompletableFuture<Reason> seen = new CompletableFuture<>();
        Call call = app.call(
                lease -> {
                    services.async(() -> {
                        Lease.current().await();
                        return services.async(() -> seen.complete(
                                Lease.current().ending().orElseThrow().reason()));
                    });
                    return "accepted";
                },
                TIMED);
        assertEquals("accepted", call.body());
        app.advance(BUDGET);
        assertEquals(Reason.TIMED_OUT, join(seen));
    }

    @Test
    void detachedWorkOutlivesTheDeadline() {
        CompletableFuture<Lease> seen = new CompletableFuture<>();
        Executor executor = app.context.getBean("applicationTaskExecutor", Executor.class);
        Runnable sendReceipt = () -> seen.complete(Lease.current());
        Call call = app.call(
                lease -> {
                    // snippet: spring-detached
                    Lease.current().detached().run(() -> executor.execute(sendReceipt));
                    // end snippet
                    return "accepted";
                },
                TIMED);
        assertEquals("accepted", call.body());
        app.advance(BUDGET);
        assertTrue(join(seen).isActive());
    }

    @Test
    void detachedWorkDoesNotKeepTheRequestOpen() {
        CompletableFuture<Void> finish = new CompletableFuture<>();
        Call call = app.call(lease -> lease.detached().call(() -> services.async(finish::get)) != null);
        assertEquals(Reason.CLOSED, call.reason());
        finish.complete(null);
    }

    @Test
    void whatARequestSchedulesIsNoPartOfIt() throws Exception {
        for (App each : MvcApp.both().toList()) {
            BlockingQueue<Lease> runs = new LinkedBlockingQueue<>();
            CompletableFuture<ScheduledFuture<?>> job = new CompletableFuture<>();
            Call call = each.call(
                    lease -> job.complete(each.bean(TaskScheduler.class)
                            .scheduleWithFixedDelay(() -> runs.add(Lease.current()), Duration.ofMillis(1))),
                    TIMED);
            assertEquals(Reason.CLOSED, call.reason());
            each.advance(BUDGET);
            runs.clear();
            assertTrue(runs.take().isActive());
            join(job).cancel(false);
        }
    }

    @Test
    void aRejectedTaskDoesNotHoldTheLeaseForEver() throws Exception {
        ThreadPoolTaskExecutor stopped =
                app.bean(ThreadPoolTaskExecutorBuilder.class).build();
        stopped.initialize();
        stopped.shutdown();
        Call call = app.call(lease -> {
            assertThrows(RejectedExecutionException.class, () -> stopped.execute(() -> {}));
            return "busy";
        });
        assertEquals("busy", call.body());
        until("the close", () -> {
            System.gc();
            return !call.lease().isActive();
        });
        assertEquals(Reason.CLOSED, call.reason());
    }

    @Test
    void aSnapshotOfThreadLocalsKeepsTheDeadlineButIsNotStoppedByTheResponse() throws Exception {
        CompletableFuture<ContextSnapshot> taken = new CompletableFuture<>();
        Call call = app.call(
                lease -> {
                    ContextSnapshot snapshot =
                            ContextSnapshotFactory.builder().build().captureAll();
                    taken.complete(snapshot);
                    snapshot.wrap(() -> {}).run();
                    return Lease.current() == lease;
                },
                TIMED);
        assertEquals("true", call.body());
        assertEquals(Reason.CLOSED, call.reason());
        try (ContextSnapshot.Scope scope = join(taken).setThreadLocals()) {
            join(taken).wrap(() -> {}).run();
            assertTrue(Lease.current().isActive());
            app.advance(BUDGET);
            assertEquals(
                    Reason.TIMED_OUT, Lease.current().ending().orElseThrow().reason());
        }
        assertSame(Lease.background(), Lease.current());
    }
}
