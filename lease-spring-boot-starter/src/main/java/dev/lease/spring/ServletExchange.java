package dev.lease.spring;

import dev.lease.Reason;
import dev.lease.Registration;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import org.springframework.web.context.request.async.AsyncRequestNotUsableException;
import org.springframework.web.context.request.async.AsyncRequestTimeoutException;
import org.springframework.web.context.request.async.WebAsyncManager;
import org.springframework.web.context.request.async.WebAsyncUtils;

/** Follows one servlet request through its dispatches, to the end of its response. */
final class ServletExchange implements AsyncListener {
    /*
     * The container runs a request's dispatches and its listeners' callbacks one at a time, though on different threads.
     * A request that never goes asynchronous is answered when its first dispatch returns, and any other in onComplete,
     * or when its watch finds that this will never come.
     *
     * Tomcat calls onError not only when the connection fails while the request is `suspended` between dispatches, but
     * also after any sendError in an asynchronous dispatch. That is no reason to cancel. MVC takes it as a reason to
     * interrupt the Callable, so one that may still be in a query is answered for without sendError. So is a shutdown,
     * since the server stops once its requests count as answered, which is before their error pages have been sent.
     */

    static final String ATTRIBUTE = ServletExchange.class.getName();

    private final RequestLease request;
    private volatile boolean dispatching;
    private volatile boolean suspended;
    private volatile boolean callableAbandoned;
    private volatile @Nullable AsyncResult awaited;
    private volatile @Nullable Refusal sent;

    /** Null until the request goes asynchronous. */
    private volatile @Nullable DropWatch watch;

    ServletExchange(RequestLease request) {
        this.request = request;
    }

    /** Answers a failure that has an ending behind it, if it is not too late, and returns whether it did. */
    static boolean answer(Throwable failure, HttpServletRequest request, HttpServletResponse response)
            throws IOException {
        Refusal refusal = Refusal.forFailure(failure);
        if (refusal == null || response.isCommitted()) {
            return false; // the container breaks off a committed response, so that it does not look complete
        }
        if (request.getAttribute(ATTRIBUTE) instanceof ServletExchange exchange) {
            if (exchange.callableAbandoned || exchange.request.isShutDown()) {
                response.resetBuffer();
                refuse(response, refusal);
                response.flushBuffer();
                return true;
            }
            exchange.sent = refusal;
        }
        response.sendError(refusal.status().value());
        return true;
    }

    /** Answers without the error page. */
    static void refuse(HttpServletResponse response, Refusal refusal) throws IOException {
        byte[] body = refusal.body();
        response.setStatus(refusal.status().value());
        response.setContentType(Refusal.CONTENT_TYPE);
        response.setContentLength(body.length);
        try {
            response.getOutputStream().write(body);
        } catch (IllegalStateException writerInUse) {
            response.getWriter().write(refusal.text() + "\n");
        }
    }

    void dispatch(HttpServletRequest servletRequest, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        AsyncResult previous = awaited;
        callableAbandoned =
                previous != null && previous.isForCallable() && !request.lease().isActive();
        dispatching = true;
        suspended = false;
        stopAwaiting();
        WebAsyncManager manager = WebAsyncUtils.getAsyncManager(servletRequest);
        AsyncResult result = AsyncResult.register(request, manager);
        awaited = result;
        Object resumedWith = manager.getConcurrentResult();
        boolean streaming = response.isCommitted();
        try (Registration current = request.lease().makeCurrent()) {
            chain.doFilter(servletRequest, response);
        } catch (IOException | ServletException | RuntimeException failure) {
            if (!answer(failure, servletRequest, response)) {
                resetStreamIfCutOff(failure, servletRequest, response);
                throw failure;
            }
        } finally {
            // An application that answers MVC's own timeout with "still working" means its tasks to go on.
            if (resumedWith instanceof AsyncRequestTimeoutException timeout
                    && (streaming || response.getStatus() >= 500)) {
                request.cancel(Reason.TIMED_OUT, timeout);
            } else if (resumedWith instanceof AsyncRequestNotUsableException clientGone) {
                request.cancel(Reason.CANCELLED, clientGone);
            }
            afterDispatch(servletRequest, result);
        }
    }

    /**
     * Over HTTP/2 Tomcat ends a failed response as if it were whole, and resets the stream only after that. It asks for
     * the trailers just before the end, so a failure there leaves the client with the reset alone. A request that has
     * just gone asynchronous is ended at a point where such a failure would close the whole connection.
     */
    private static void resetStreamIfCutOff(
            Throwable failure, HttpServletRequest request, HttpServletResponse response) {
        if (request.getProtocol().startsWith("HTTP/2")
                && !request.isAsyncStarted()
                && Refusal.forFailure(failure) != null) {
            try {
                response.setTrailerFields(() -> {
                    throw new IllegalStateException("the response was cut off, so its stream is reset", failure);
                });
            } catch (IllegalStateException tooLate) {
                // The stream has ended, or this container takes no trailers once the response has begun.
            }
        }
    }

    /** The error page comes after the request's lease has closed or timed out, and may still need its queries. */
    void renderError(HttpServletRequest servletRequest, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        Refusal refusal = sent;
        try (Registration current = request.lease().detached().makeCurrent()) {
            chain.doFilter(servletRequest, refusal == null ? response : new ErrorPageResponse(response, refusal));
        }
    }

    private void afterDispatch(HttpServletRequest servletRequest, AsyncResult result) {
        dispatching = false;
        if (servletRequest.isAsyncStarted()) {
            if (watch == null) {
                AsyncContext context = servletRequest.getAsyncContext();
                context.addListener(this);
                watch = new DropWatch(context, this::dropped);
            }
            suspended = true;
            result.listen();
        } else if (watch == null) {
            request.answered();
        }
        watchForDrop();
    }

    private void watchForDrop() {
        DropWatch current = watch;
        if (current != null) {
            current.restart();
        }
    }

    private void stopWatching() {
        DropWatch current = watch;
        if (current != null) {
            current.stop();
        }
    }

    /** After onError the context refuses other threads' calls too, though a dispatch may still be running. */
    private void dropped() {
        if (!dispatching) {
            cancelIfSuspended(null);
            request.answered();
        }
    }

    private void cancelIfSuspended(@Nullable Throwable cause) {
        stopAwaiting();
        if (suspended) {
            request.cancel(Reason.CANCELLED, cause);
        }
    }

    private void stopAwaiting() {
        AsyncResult result = awaited;
        if (result != null) {
            result.stopListening();
        }
    }

    @Override
    public void onStartAsync(AsyncEvent event) {
        AsyncContext context = event.getAsyncContext();
        context.addListener(this);
        stopWatching();
        watch = new DropWatch(context, this::dropped);
    }

    @Override
    public void onTimeout(AsyncEvent event) {
        // The dispatch that follows shows what the application makes of it.
    }

    @Override
    public void onError(AsyncEvent event) {
        cancelIfSuspended(event.getThrowable());
        watchForDrop();
    }

    @Override
    public void onComplete(AsyncEvent event) {
        suspended = false;
        stopAwaiting();
        stopWatching();
        request.answered();
    }
}
