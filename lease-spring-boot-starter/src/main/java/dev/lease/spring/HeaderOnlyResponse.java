package dev.lease.spring;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.spi.Cancellations;
import dev.lease.spi.Suppressions;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import org.springframework.http.HttpStatus;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpResponse;

/**
 * A response of a client that cannot hang up. It is the peer that stops such a call at the deadline it was sent, with a
 * 504 or by breaking the connection, and the caller must be able to tell that this is its own timeout.
 */
final class HeaderOnlyResponse extends ForwardingResponse {
    private final Lease lease;

    private HeaderOnlyResponse(Lease lease, ClientHttpResponse response) {
        super(response);
        this.lease = lease;
    }

    static ClientHttpResponse execute(Lease lease, ClientHttpRequest request) throws IOException {
        if (lease.deadline().isEmpty()) {
            return request.execute();
        }
        ClientHttpResponse response;
        HttpStatusCode status;
        try {
            response = request.execute();
            status = response.getStatusCode();
        } catch (IOException failure) {
            throw explained(lease, failure);
        }
        if (isOwnTimeout(lease, status)) {
            response.close();
            throw timeout(lease);
        }
        return new HeaderOnlyResponse(lease, response);
    }

    static boolean isOwnTimeout(Lease lease, HttpStatusCode status) {
        return status.isSameCodeAs(HttpStatus.GATEWAY_TIMEOUT) && hasTimedOut(lease);
    }

    static IOException timeout(Lease lease) {
        return HangingUpResponse.failure(Cancellations.exceptionOf(lease));
    }

    private static boolean hasTimedOut(Lease lease) {
        return lease.ending()
                .filter(ending -> ending.reason() == Reason.TIMED_OUT)
                .isPresent();
    }

    private static IOException explained(Lease lease, IOException failure) {
        if (!hasTimedOut(lease)) {
            return failure;
        }
        LeaseEndedException ended = Cancellations.exceptionOf(lease);
        Suppressions.addContext(ended, failure);
        return HangingUpResponse.failure(ended);
    }

    @Override
    public InputStream getBody() throws IOException {
        return new FilterInputStream(response.getBody()) {
            @Override
            public int read() throws IOException {
                try {
                    return super.read();
                } catch (IOException failure) {
                    throw explained(lease, failure);
                }
            }

            @Override
            public int read(byte[] buffer, int offset, int length) throws IOException {
                try {
                    return super.read(buffer, offset, length);
                } catch (IOException failure) {
                    throw explained(lease, failure);
                }
            }
        };
    }

    @Override
    public void close() {
        response.close();
    }
}
