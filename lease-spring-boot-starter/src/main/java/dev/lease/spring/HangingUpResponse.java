package dev.lease.spring;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.LeaseErrors;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.spi.Cancellations;
import dev.lease.spi.InterruptFence;
import java.io.IOException;
import java.io.InputStream;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpResponse;

/** A response of the JDK's client, whose exchange is aborted if the lease ends before it is closed. */
final class HangingUpResponse extends ForwardingResponse {
    /*
     * Only an interrupt stops Spring's wait for the headers. That wait is on a future, and the client does its I/O on
     * other threads, so the interrupt closes nothing else. Afterwards only closing the body's stream stops the exchange:
     * the response's own close() reads the body to its end, so the listener stays until that has returned.
     *
     * The listener sets `cutOff` before it closes the stream. A read looks at it afterwards, whatever the stream made of
     * being closed, so a body that was cut off never seems complete.
     */

    private final Lease lease;
    private final InputStream stream;
    private final InputStream body = new Body();
    private final Registration listening;
    private volatile boolean cutOff;

    private HangingUpResponse(Lease lease, ClientHttpResponse response) throws IOException {
        super(response);
        this.lease = lease;
        this.stream = response.getBody();
        this.listening = lease.onEnd(this::hangUp);
    }

    static ClientHttpResponse execute(Lease lease, ClientHttpRequest request) throws IOException {
        ClientHttpResponse response;
        try (InterruptFence fence = InterruptFence.open(lease)) {
            response = request.execute();
        } catch (IOException failure) {
            throw lease.isActive() ? failure : failure(Cancellations.exceptionOf(lease));
        }
        if (!lease.isActive()) {
            response.getBody().close();
            throw failure(Cancellations.exceptionOf(lease));
        }
        return new HangingUpResponse(lease, response);
    }

    /** As an I/O error it reaches the caller inside a RestClientException, like any other failure of the call. */
    static IOException failure(LeaseEndedException ended) {
        return new IOException(ended.getMessage(), ended);
    }

    private void hangUp(Ending ending) {
        if (ending.reason() == Reason.CLOSED && RequestLease.isOwn(lease)) {
            return; // the application has kept the stream, to read it after its own response
        }
        cutOff = true;
        try {
            stream.close();
        } catch (IOException failure) {
            LeaseErrors.report(failure);
        }
    }

    @Override
    public InputStream getBody() {
        return body;
    }

    @Override
    public void close() {
        try {
            response.close();
        } catch (RuntimeException failure) {
            if (!cutOff) { // a decompressing stream may fail in any way when it is closed under its reader
                throw failure;
            }
        } finally {
            listening.remove();
        }
    }

    private final class Body extends InputStream {
        @Override
        public int read() throws IOException {
            byte[] one = new byte[1];
            return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
        }

        @Override
        public int read(byte[] buffer, int offset, int length) throws IOException {
            int count;
            try {
                count = stream.read(buffer, offset, length);
            } catch (IOException | RuntimeException failure) {
                failIfCutOff();
                throw failure;
            }
            failIfCutOff();
            return count;
        }

        @Override
        public int available() throws IOException {
            failIfCutOff();
            return stream.available();
        }

        @Override
        public void close() throws IOException {
            listening.remove();
            stream.close();
        }

        private void failIfCutOff() throws IOException {
            if (cutOff) {
                throw failure(Cancellations.exceptionOf(lease));
            }
        }
    }
}
