package dev.lease.spring;

import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpServletResponseWrapper;
import java.io.IOException;

/**
 * The response on its way to the error page for an ending. Spring Security guards that page like any other, and its
 * denial would tell the client of a public endpoint to log in. The page stays denied, but the status stays the ending's.
 */
final class ErrorPageResponse extends HttpServletResponseWrapper {
    private final int endingStatus;
    private boolean reached;

    ErrorPageResponse(HttpServletResponse response, Refusal refusal) {
        super(response);
        this.endingStatus = refusal.status().value();
    }

    /** Says that the page has not been denied, so that a redirect from now on is the page's own. */
    void reached() {
        reached = true;
    }

    /** A form login denies the page with a redirect. */
    @Override
    public void sendRedirect(String location) throws IOException {
        if (reached) {
            super.sendRedirect(location);
        } else {
            super.sendError(endingStatus);
        }
    }

    @Override
    public void setStatus(int status) {
        super.setStatus(unlessDenial(status));
    }

    @Override
    public void sendError(int status) throws IOException {
        super.sendError(unlessDenial(status));
    }

    @Override
    public void sendError(int status, String message) throws IOException {
        if (unlessDenial(status) == status) {
            super.sendError(status, message);
        } else {
            super.sendError(endingStatus);
        }
    }

    private int unlessDenial(int status) {
        return status == SC_UNAUTHORIZED || status == SC_FORBIDDEN ? endingStatus : status;
    }
}
