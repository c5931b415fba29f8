package dev.lease.spring;

import dev.lease.wire.DeadlinePolicy;
import dev.lease.wire.TimeoutHeader;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** The properties. Their descriptions are in {@code META-INF/spring-configuration-metadata.json}. */
@ConfigurationProperties("lease")
record LeaseProperties(
        @DefaultValue Server server,
        @DefaultValue Client client,
        @DefaultValue Shutdown shutdown) {

    record Server(
            @DefaultValue("grpc") List<TimeoutHeader> headers,
            @Nullable Duration defaultTimeout,
            @Nullable Duration maxTimeout,
            @Nullable Integer maxConcurrentRequests,
            @DefaultValue List<String> exemptPaths) {

        Server {
            require(!headers.isEmpty(), "server.headers", "name at least one header", headers);
            require(isPositive(defaultTimeout), "server.default-timeout", "be positive", defaultTimeout);
            require(isPositive(maxTimeout), "server.max-timeout", "be positive", maxTimeout);
            require(
                    maxConcurrentRequests == null || maxConcurrentRequests > 0,
                    "server.max-concurrent-requests",
                    "be positive",
                    maxConcurrentRequests);
        }

        DeadlinePolicy policy() {
            DeadlinePolicy policy = exemptPolicy();
            policy = defaultTimeout == null ? policy : policy.withDefault(defaultTimeout);
            return maxTimeout == null ? policy : policy.withCap(maxTimeout);
        }

        DeadlinePolicy exemptPolicy() {
            return policyWith(headers);
        }
    }

    record Client(
            @DefaultValue("grpc") List<TimeoutHeader> headers,
            @DefaultValue("0") Duration allowance) {
        Client {
            require(!headers.isEmpty(), "client.headers", "name at least one header", headers);
            require(!allowance.isNegative(), "client.allowance", "not be negative", allowance);
        }

        DeadlinePolicy policy() {
            return policyWith(headers).withAllowance(allowance);
        }
    }

    record Shutdown(@Nullable Duration taskWait) {
        Shutdown {
            require(taskWait == null || !taskWait.isNegative(), "shutdown.task-wait", "not be negative", taskWait);
        }
    }

    private static DeadlinePolicy policyWith(List<TimeoutHeader> headers) {
        return DeadlinePolicy.standard().withHeaders(headers.get(0), headers.toArray(TimeoutHeader[]::new));
    }

    private static boolean isPositive(@Nullable Duration unlessAbsent) {
        return unlessAbsent == null || unlessAbsent.compareTo(Duration.ZERO) > 0;
    }

    private static void require(boolean holds, String property, String obligation, @Nullable Object value) {
        if (!holds) {
            throw new IllegalArgumentException("lease." + property + " must " + obligation + ": " + value);
        }
    }
}
