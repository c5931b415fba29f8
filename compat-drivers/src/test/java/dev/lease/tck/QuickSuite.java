package dev.lease.tck;

import java.time.Duration;
import java.util.List;

/** A driver's whole suite, which stops at its first failure and is less patient than usual. */
public final class QuickSuite {
    private static final Duration WAIT = Duration.ofSeconds(1);
    private static final Limits LIMITS = new Limits(WAIT, WAIT, Duration.ofMillis(3), WAIT.multipliedBy(2));

    private QuickSuite() {}

    public static void run(Driver driver) {
        Survey survey = new Survey(driver, LIMITS, List.of(Claim.values()));
        Suite.of(driver).forEach(check -> check.run(survey));
    }
}
