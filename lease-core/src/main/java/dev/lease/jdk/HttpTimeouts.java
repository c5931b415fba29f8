package dev.lease.jdk;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.wire.DeadlinePolicy;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;

/** Tells a server how long its caller will wait: for the lease, or for the request's own timeout if that is shorter. */
final class HttpTimeouts {
    private HttpTimeouts() {}

    /** Returns the request with the policy's headers, or throws the ending if it must not be sent. */
    static HttpRequest written(HttpRequest request, Lease lease, DeadlinePolicy policy) {
        Map<String, String> headers = new LinkedHashMap<>();
        policy.write(lease, headers::put);
        Duration own = request.timeout().orElse(null);
        if (own != null
                && lease.remaining().map(left -> own.compareTo(left) < 0).orElse(true)) {
            try (CancellableLease shorter = lease.withTimeout(own)) {
                // The client would send a request whose timeout is less than the allowance, so that is no refusal.
                if (!tryWrite(policy, shorter, headers)) {
                    tryWrite(policy.withAllowance(Duration.ZERO), shorter, headers);
                }
            }
            if (lease.deadline().isEmpty()) {
                headers.keySet()
                        .removeIf(name -> request.headers().firstValue(name).isPresent());
            }
        }
        if (headers.isEmpty()) {
            return request;
        }
        HttpRequest.Builder outgoing = HttpRequest.newBuilder(request, (name, value) -> true);
        headers.forEach(outgoing::setHeader);
        return outgoing.build();
    }

    private static boolean tryWrite(DeadlinePolicy policy, Lease lease, Map<String, String> headers) {
        try {
            policy.write(lease, headers::put);
            return true;
        } catch (LeaseEndedException tooShort) {
            return false;
        }
    }
}
