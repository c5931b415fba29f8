package dev.lease.spring;

import java.io.IOException;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.client.ClientHttpResponse;

/** A response with another's status and headers. */
abstract class ForwardingResponse implements ClientHttpResponse {
    final ClientHttpResponse response;

    ForwardingResponse(ClientHttpResponse response) {
        this.response = response;
    }

    @Override
    public final HttpStatusCode getStatusCode() throws IOException {
        return response.getStatusCode();
    }

    @Override
    public final String getStatusText() throws IOException {
        return response.getStatusText();
    }

    @Override
    public final HttpHeaders getHeaders() {
        return response.getHeaders();
    }
}
