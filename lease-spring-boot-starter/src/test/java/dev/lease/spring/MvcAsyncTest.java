package dev.lease.spring;

import static dev.lease.fixtures.Waits.join;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.spring.App.BUDGET;
import static dev.lease.spring.App.TIMED;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.Reason;
import dev.lease.spring.App.Call;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketException;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.support.TaskExecutorAdapter;
import org.springframework.web.context.request.async.DeferredResult;
import org.springframework.web.context.request.async.WebAsyncTask;
import org.springframework.web.servlet.mvc.method.annotation.SseEmitter;
import reactor.core.publisher.Mono;

class MvcAsyncTest {
    private final App app = MvcApp.shared();

    @Test
    void aCallableKeepsTheLeaseOnAnyExecutor() throws Exception {
        for (App each : MvcApp.both().toList()) {
            Call usual =
                    each.call(lease -> (Callable<Boolean>) () -> Lease.current().ensureActive() == lease);
            assertEquals("true", usual.body());
            assertEquals(List.of(usual.lease(), usual.lease()), usual.seenByFilter);
            assertEquals(Reason.CLOSED, usual.reason());
        }
        Call own = app.call(lease -> new WebAsyncTask<>(
                null, new SimpleAsyncTaskExecutor(), () -> Lease.current().ensureActive() == lease));
        assertEquals("true", own.body());
    }

    @Test
    void aDeferredResultKeepsTheLeaseUntilTheResponseThroughSeveralCycles() throws Exception {
        DeferredResult<Object> first = new DeferredResult<>();
        CompletableFuture<String> second = new CompletableFuture<>();
        Call call = app.call(lease -> first);
        join(call.dispatched);
        assertTrue(call.lease().isActive());
        first.setResult(second);
        until("the second cycle", () -> second.getNumberOfDependents() > 0);
        assertTrue(call.lease().isActive());
        second.complete("done");
        assertEquals("done", call.body());
        assertEquals(Reason.CLOSED, call.reason());
    }

    @Test
    void aResultThatNobodyCompletesGets504AtTheDeadline() {
        CompletableFuture<String> shared = new CompletableFuture<>();
        for (App each : MvcApp.both().toList()) {
            for (Object result : List.of(new DeferredResult<String>(), shared, Mono.never())) {
                assertEquals(504, timeOut(each, "/run", lease -> result).status(), result.toString());
            }
        }
        assertFalse(shared.isDone());
    }

    @Test
    void aCallableThatIgnoresItsLeaseGets504AtTheDeadlineAndIsNotInterrupted() {
        MvcApp.both().forEach(app -> {
            CountDownLatch started = new CountDownLatch(1);
            CountDownLatch release = new CountDownLatch(1);
            CompletableFuture<Boolean> interrupted = new CompletableFuture<>();
            Call call = app.call(
                    lease -> (Callable<String>) () -> {
                        started.countDown();
                        try {
                            release.await();
                        } catch (InterruptedException unwanted) {
                            interrupted.complete(true);
                        }
                        interrupted.complete(false);
                        return "late";
                    },
                    TIMED);
            until("the start", () -> started.getCount() == 0);
            app.advance(BUDGET);
            assertEquals(504, call.status());
            until(
                    "the response",
                    () -> app.bean(ApplicationLease.class).unanswered.sum() == 0);
            release.countDown();
            assertFalse(join(interrupted));
        });
    }

    @Test
    void aCallableThatIsStillQueuedGets504AndNeverRuns() {
        BlockingQueue<Runnable> queue = new LinkedBlockingQueue<>();
        AtomicBoolean ran = new AtomicBoolean();
        Call call = timeOut(
                app,
                "/run",
                lease -> new WebAsyncTask<>(null, new TaskExecutorAdapter(queue::add), () -> ran.getAndSet(true)));
        assertEquals(504, call.status());
        queue.remove().run();
        assertFalse(ran.get());
    }

    @Test
    void aFallbackThatAnswersTheEndingDoesNotSucceed() {
        Call call = timeOut(app, "/run", lease -> {
            DeferredResult<String> result = new DeferredResult<>();
            lease.onEnd(ending -> result.setResult("fallback"));
            return result;
        });
        assertEquals(504, call.status());
    }

    @Test
    void aFailureThatTheEndingProvokesIs504() {
        Call call = timeOut(app, "/run", lease -> {
            DeferredResult<String> result = new DeferredResult<>();
            lease.onEnd(ending -> result.setErrorResult(new SocketException("Socket closed")));
            return result;
        });
        assertEquals(504, call.status());
    }

    @Test
    void theControllersOwnHandlerGetsTheDeadline() {
        Call call = timeOut(app, "/handled", lease -> new DeferredResult<String>());
        assertEquals(418, call.status());
        assertEquals("TIMED_OUT", call.response().body());
    }

    @Test
    void aStreamThatIsCutOffDoesNotLookComplete() {
        Call call = timeOut(app, "/run", lease -> {
            SseEmitter events = new SseEmitter();
            events.send("first");
            return events;
        });
        assertInstanceOf(
                IOException.class,
                assertThrows(ExecutionException.class, call.sent::get).getCause());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aClientThatAWriteFindsGoneCancelsTheLease(boolean beforeTheDispatchHasReturned) throws Exception {
        SseEmitter events = new SseEmitter();
        Call call = new Call(lease -> events);
        CompletableFuture<Void> failed = new CompletableFuture<>();
        if (beforeTheDispatchHasReturned) {
            call.afterDispatch = failed::join;
        }
        try (Socket client = app.connect("/run", call)) {
            join(call.dispatched);
            client.setSoLinger(true, 0);
        }
        until("a write to fail", () -> {
            try {
                events.send("anyone there?");
                return false;
            } catch (IOException gone) {
                return true;
            }
        });
        failed.complete(null);
        assertEquals(Reason.CANCELLED, call.reason());
        until("the answer", () -> app.bean(ApplicationLease.class).unanswered.sum() == 0);
    }

    @Test
    void mvcsOwnTimeoutEndsTheLeaseUnlessTheApplicationAnswersIt() throws Exception {
        Call unanswered = app.call(lease -> new DeferredResult<String>(1L));
        Call answered = app.call(lease -> new DeferredResult<String>(1L, "still working"));
        assertEquals(503, unanswered.status());
        assertEquals(Reason.TIMED_OUT, unanswered.reason());
        assertEquals("still working", answered.body());
        assertEquals(Reason.CLOSED, answered.reason());
    }

    private static Call timeOut(App app, String path, LeaseTask<?> controller) {
        Call call = app.call(path, controller, TIMED);
        join(call.dispatched);
        app.advance(BUDGET);
        return call;
    }
}
