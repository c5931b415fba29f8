package dev.lease.spring;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.wire.DeadlinePolicy;
import java.io.IOException;
import java.io.OutputStream;
import java.net.URI;
import org.springframework.http.HttpMethod;
import org.springframework.http.StreamingHttpOutputMessage;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.http.client.ClientHttpResponse;
import org.springframework.http.client.JdkClientHttpRequestFactory;
import org.springframework.http.client.support.HttpRequestWrapper;

/** Makes requests that send the current lease's time left. Those of the JDK's client also hang up when it ends. */
record LeasedRequestFactory(ClientHttpRequestFactory factory, DeadlinePolicy policy)
        implements ClientHttpRequestFactory {

    @Override
    public ClientHttpRequest createRequest(URI uri, HttpMethod method) throws IOException {
        ClientHttpRequest request = factory.createRequest(uri, method);
        Lease lease = Lease.current();
        if (lease == Lease.background()) {
            return request;
        }
        return request instanceof StreamingHttpOutputMessage streaming
                ? new StreamingRequest(this, lease, request, streaming)
                : new Request(this, lease, request);
    }

    private ClientHttpResponse execute(Lease lease, ClientHttpRequest request) throws IOException {
        try {
            policy.write(lease, request.getHeaders()::set);
        } catch (LeaseEndedException tooLate) {
            throw HangingUpResponse.failure(tooLate);
        }
        return factory instanceof JdkClientHttpRequestFactory
                ? HangingUpResponse.execute(lease, request)
                : HeaderOnlyResponse.execute(lease, request);
    }

    private static class Request extends HttpRequestWrapper implements ClientHttpRequest {
        private final LeasedRequestFactory factory;
        private final Lease lease;
        private final ClientHttpRequest request;

        Request(LeasedRequestFactory factory, Lease lease, ClientHttpRequest request) {
            super(request);
            this.factory = factory;
            this.lease = lease;
            this.request = request;
        }

        @Override
        public OutputStream getBody() throws IOException {
            return request.getBody();
        }

        @Override
        public ClientHttpResponse execute() throws IOException {
            return factory.execute(lease, request);
        }
    }

    /** Converters buffer a body unless the request is of this type. */
    private static final class StreamingRequest extends Request implements StreamingHttpOutputMessage {
        private final StreamingHttpOutputMessage streaming;

        StreamingRequest(
                LeasedRequestFactory factory,
                Lease lease,
                ClientHttpRequest request,
                StreamingHttpOutputMessage streaming) {
            super(factory, lease, request);
            this.streaming = streaming;
        }

        @Override
        public void setBody(Body body) {
            streaming.setBody(body);
        }
    }
}
