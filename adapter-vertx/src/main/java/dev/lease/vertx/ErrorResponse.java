package dev.lease.vertx;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpMethod;
import io.vertx.core.http.HttpServerRequest;
import io.vertx.core.http.HttpServerResponse;
import io.vertx.core.json.JsonObject;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;

/** Words a refusal in the protocol that the request speaks: plain HTTP, Connect or gRPC. */
final class ErrorResponse {
    private static final String CONTENT_TYPE = "content-type";
    private static final byte CONNECT_END_OF_STREAM = 2;

    /** They describe the body that the handler meant to send. The rest, such as those of CORS, still apply. */
    private static final List<String> BODY_HEADERS = List.of(
            "cache-control",
            "connect-content-encoding",
            "content-disposition",
            "content-encoding",
            "content-length",
            "content-range",
            "etag",
            "expires",
            "grpc-encoding",
            "last-modified",
            "transfer-encoding");

    private ErrorResponse() {}

    /**
     * Sets the response's status and headers, and returns its body.
     *
     * @param method the method that the client sent, which a router may since have changed
     */
    static Buffer prepare(HttpServerRequest request, HttpMethod method, Refusal refusal, String text) {
        HttpServerResponse response = request.response();
        BODY_HEADERS.forEach(response.headers()::remove);
        String type = mediaType(request);
        if (method.equals(HttpMethod.POST) && type.startsWith("application/grpc")) {
            ok(response, type)
                    .putHeader("grpc-status", String.valueOf(refusal.grpcStatus))
                    .putHeader("grpc-message", percentEncoded(text));
            return Buffer.buffer();
        }
        if (method.equals(HttpMethod.POST) && type.startsWith("application/connect+")) {
            ok(response, type);
            Buffer end = JsonObject.of("error", connectError(refusal, text)).toBuffer();
            return Buffer.buffer()
                    .appendByte(CONNECT_END_OF_STREAM)
                    .appendInt(end.length())
                    .appendBuffer(end);
        }
        boolean connect = isUnaryConnect(request, method, type);
        response.setStatusCode(refusal.code)
                .setStatusMessage(refusal.phrase)
                .putHeader(CONTENT_TYPE, connect ? "application/json" : "text/plain; charset=utf-8");
        if (method.equals(HttpMethod.HEAD)) {
            return Buffer.buffer();
        }
        return connect ? connectError(refusal, text).toBuffer() : Buffer.buffer(text + "\n");
    }

    /** The streaming protocols carry their errors inside a 200. */
    private static HttpServerResponse ok(HttpServerResponse response, String type) {
        return response.setStatusCode(200).setStatusMessage("OK").putHeader(CONTENT_TYPE, type);
    }

    private static boolean isUnaryConnect(HttpServerRequest request, HttpMethod method, String type) {
        if (request.headers().contains("connect-protocol-version")) {
            return true;
        }
        if (method.equals(HttpMethod.GET)) {
            return ("&" + request.query() + "&").contains("&connect=v1&");
        }
        return request.headers().contains("connect-timeout-ms")
                && (type.equals("application/json") || type.equals("application/proto"));
    }

    private static JsonObject connectError(Refusal refusal, String text) {
        return JsonObject.of("code", refusal.connectCode, "message", text);
    }

    /** Returns the request's media type, or nothing if it has characters that should not be sent back. */
    private static String mediaType(HttpServerRequest request) {
        String header = request.getHeader(CONTENT_TYPE);
        String type = header == null ? "" : header.split(";", 2)[0].strip().toLowerCase(Locale.ROOT);
        return type.matches("[a-z0-9/+._-]{1,64}") ? type : "";
    }

    private static String percentEncoded(String text) {
        StringBuilder encoded = new StringBuilder();
        for (byte octet : text.getBytes(UTF_8)) {
            if (octet >= ' ' && octet <= '~' && octet != '%') {
                encoded.append((char) octet);
            } else {
                encoded.append('%').append(HexFormat.of().withUpperCase().toHexDigits(octet));
            }
        }
        return encoded.toString();
    }
}
