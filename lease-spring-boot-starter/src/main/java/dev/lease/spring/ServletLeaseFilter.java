package dev.lease.spring;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.jdk.LeaseLimiter;
import dev.lease.wire.MalformedTimeoutException;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Collections;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.RequestPath;

/** Gives each servlet request its lease, and makes that current on each dispatch. */
final class ServletLeaseFilter implements Filter {
    private final Requests requests;

    ServletLeaseFilter(Requests requests) {
        this.requests = requests;
    }

    @Override
    public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        if (request instanceof HttpServletRequest httpRequest && response instanceof HttpServletResponse httpResponse) {
            if (request.getDispatcherType() == DispatcherType.REQUEST) {
                begin(httpRequest, httpResponse, chain);
                return;
            }
            if (request.getAttribute(ServletExchange.ATTRIBUTE) instanceof ServletExchange exchange) {
                if (request.getDispatcherType() == DispatcherType.ERROR) {
                    exchange.renderError(httpRequest, httpResponse, chain);
                } else {
                    exchange.dispatch(httpRequest, httpResponse, chain);
                }
                return;
            }
        }
        chain.doFilter(request, response);
    }

    /** A refusal skips the error page, which is costly under overload, and which a security filter would make a 401. */
    private void begin(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
            throws IOException, ServletException {
        RequestLease opened;
        try {
            opened = requests.open(
                    Lease.current(),
                    () -> RequestPath.parse(request.getRequestURI(), request.getContextPath())
                            .pathWithinApplication(),
                    name -> Collections.list(request.getHeaders(name)));
        } catch (MalformedTimeoutException malformed) {
            ServletExchange.refuse(response, Refusal.of(malformed));
            return;
        }
        Refusal refusal = admit(opened);
        if (refusal != null) {
            opened.answered();
            ServletExchange.refuse(response, refusal);
            return;
        }
        ServletExchange exchange = new ServletExchange(opened);
        request.setAttribute(ServletExchange.ATTRIBUTE, exchange);
        exchange.dispatch(request, response, chain);
    }

    private static @Nullable Refusal admit(RequestLease request) {
        LeaseLimiter limiter = request.limiter();
        try {
            if (limiter != null) {
                request.admitted(limiter.acquire(request.lease()));
            }
        } catch (LeaseEndedException refused) {
            return Refusal.of(refused.ending());
        } catch (InterruptedException stopping) {
            Thread.currentThread().interrupt();
            request.cancel(Reason.SHUTDOWN, stopping);
        }
        return request.lease().ending().map(Refusal::of).orElse(null);
    }
}
