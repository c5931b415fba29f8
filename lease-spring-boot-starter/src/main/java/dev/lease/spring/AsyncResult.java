package dev.lease.spring;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Registration;
import dev.lease.spi.Cancellations;
import java.lang.reflect.Method;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ReflectionUtils;
import org.springframework.web.context.request.NativeWebRequest;
import org.springframework.web.context.request.async.AsyncRequestNotUsableException;
import org.springframework.web.context.request.async.AsyncRequestTimeoutException;
import org.springframework.web.context.request.async.CallableProcessingInterceptor;
import org.springframework.web.context.request.async.DeferredResult;
import org.springframework.web.context.request.async.DeferredResultProcessingInterceptor;
import org.springframework.web.context.request.async.WebAsyncManager;
import org.springframework.web.util.DisconnectedClientHelper;

/**
 * Makes the lease's ending the result that one dispatch of MVC has left to come, unless the work is first. Futures,
 * emitters and reactive types all reach MVC as a {@link DeferredResult}, and streaming bodies as a {@link Callable}.
 */
final class AsyncResult implements CallableProcessingInterceptor, DeferredResultProcessingInterceptor {
    /*
     * MVC lets only the first result through. The work may notice the ending before our listener does, and answer it
     * with a fallback or a failure of its own, so postProcess replaces an outcome that comes after the ending. It keeps
     * one that tells of an ending already, and those by which MVC says that the request is over.
     */

    static final String SET_RESULT_METHOD = "setConcurrentResultAndDispatch";

    /**
     * MVC's public ways to answer for a Callable that is still running all interrupt it, which on a virtual thread would
     * close a query's socket and leave the query running. Without this method, the answer waits for the Callable.
     */
    private static final @Nullable Method SET_RESULT =
            ReflectionUtils.findMethod(WebAsyncManager.class, SET_RESULT_METHOD, Object.class);

    static {
        if (SET_RESULT != null) {
            ReflectionUtils.makeAccessible(SET_RESULT);
        }
    }

    private final RequestLease request;
    private final WebAsyncManager manager;
    private volatile @Nullable Consumer<LeaseEndedException> fail;
    private volatile @Nullable Registration listening;
    private volatile boolean forCallable;

    /** Used only on the Callable's thread. */
    private @Nullable Registration current;

    private AsyncResult(RequestLease request, WebAsyncManager manager) {
        this.request = request;
        this.manager = manager;
    }

    static AsyncResult register(RequestLease request, WebAsyncManager manager) {
        AsyncResult result = new AsyncResult(request, manager);
        manager.registerCallableInterceptor(AsyncResult.class, result);
        manager.registerDeferredResultInterceptor(AsyncResult.class, result);
        return result;
    }

    boolean isForCallable() {
        return forCallable;
    }

    /** Call it once the request has gone asynchronous. */
    void listen() {
        Consumer<LeaseEndedException> action = fail;
        if (action != null) {
            Lease lease = request.lease();
            listening = lease.onEnd(ending -> action.accept(Cancellations.exceptionOf(lease)));
        }
    }

    void stopListening() {
        Registration registration = listening;
        if (registration != null) {
            registration.remove();
        }
    }

    @Override
    public <T> void beforeConcurrentHandling(NativeWebRequest webRequest, DeferredResult<T> result) {
        fail = result::setErrorResult;
    }

    @Override
    public <T> void postProcess(NativeWebRequest webRequest, DeferredResult<T> result, @Nullable Object outcome) {
        refuseIfLate(outcome);
    }

    @Override
    public <T> void beforeConcurrentHandling(NativeWebRequest webRequest, Callable<T> task) {
        forCallable = true;
        Method setResult = SET_RESULT;
        if (setResult != null) {
            fail = ended -> ReflectionUtils.invokeMethod(setResult, manager, ended);
        }
    }

    /** The executor may be one of the application's, which carries no lease. */
    @Override
    public <T> void preProcess(NativeWebRequest webRequest, Callable<T> task) {
        Lease lease = request.lease().ensureActive();
        if (RequestLease.of(Lease.current()) != request) {
            current = lease.makeCurrent();
        }
    }

    @Override
    public <T> void postProcess(NativeWebRequest webRequest, Callable<T> task, @Nullable Object outcome) {
        if (current != null) {
            current.remove();
        }
        refuseIfLate(outcome);
    }

    private void refuseIfLate(@Nullable Object outcome) {
        if (request.lease().isActive()
                || outcome instanceof AsyncRequestNotUsableException
                || outcome instanceof AsyncRequestTimeoutException) {
            return;
        }
        if (outcome instanceof Throwable failure) {
            if (Ending.find(failure).isPresent()) {
                return;
            }
            if (!DisconnectedClientHelper.isClientDisconnectedException(failure)) {
                Cancellations.reportUnlessProvoked(failure);
            }
        }
        throw Cancellations.exceptionOf(request.lease());
    }
}
