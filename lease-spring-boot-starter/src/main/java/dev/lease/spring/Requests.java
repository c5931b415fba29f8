package dev.lease.spring;

import dev.lease.Lease;
import dev.lease.jdk.LeaseLimiter;
import dev.lease.wire.DeadlinePolicy;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.PathContainer;
import org.springframework.web.util.pattern.PathPattern;
import org.springframework.web.util.pattern.PathPatternParser;
import org.springframework.web.util.pattern.PatternParseException;

/** Opens each request's lease by the application's settings, for either kind of server. */
final class Requests {
    private final ApplicationLease application;
    private final DeadlinePolicy policy;
    private final DeadlinePolicy exemptPolicy;
    private final List<String> headerNames;
    private final List<PathPattern> exemptPaths;
    private final @Nullable LeaseLimiter limiter;

    Requests(ApplicationLease application, LeaseProperties properties) {
        LeaseProperties.Server server = properties.server();
        Integer permits = server.maxConcurrentRequests();
        this.application = application;
        this.policy = server.policy();
        this.exemptPolicy = server.exemptPolicy();
        this.headerNames = policy.headerNames();
        this.exemptPaths = server.exemptPaths().stream().map(Requests::pattern).toList();
        this.limiter = permits == null ? null : LeaseLimiter.of(permits);
    }

    /**
     * Opens a request, which the caller must report as {@linkplain RequestLease#answered answered}.
     *
     * @param outer the lease that an earlier filter or a test has set, or else the background
     * @param path the path within the application
     * @param headers gives all the values of a header, whatever the case of its name
     * @throws MalformedTimeoutException if a header is malformed
     */
    RequestLease open(
            Lease outer, Supplier<PathContainer> path, Function<String, ? extends @Nullable Iterable<String>> headers) {
        boolean exempt = isExempt(path);
        Optional<Duration> budget = (exempt ? exemptPolicy : policy).read(headerNames, headers);
        return new RequestLease(application, outer, budget.orElse(null), exempt ? null : limiter);
    }

    private boolean isExempt(Supplier<PathContainer> path) {
        if (exemptPaths.isEmpty()) {
            return false;
        }
        try {
            PathContainer parsed = path.get();
            return exemptPaths.stream().anyMatch(pattern -> pattern.matches(parsed));
        } catch (IllegalArgumentException malformed) {
            return false; // the framework will refuse it in its own way
        }
    }

    private static PathPattern pattern(String text) {
        PathPatternParser parser = PathPatternParser.defaultInstance;
        try {
            return parser.parse(parser.initFullPathPattern(text));
        } catch (PatternParseException malformed) {
            throw new IllegalArgumentException("lease.server.exempt-paths has a malformed pattern: " + text, malformed);
        }
    }
}
