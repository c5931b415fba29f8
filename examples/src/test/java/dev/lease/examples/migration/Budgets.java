package dev.lease.examples.migration;

import dev.lease.jdk.RetryPolicy;
import java.time.Duration;

/** The limits that all three stages of the quote service keep. */
final class Budgets {
    // snippet: migration-budgets
    static final Duration QUOTE = Duration.ofSeconds(2);
    static final Duration DISCOUNT = Duration.ofMillis(300);
    static final int PRICES_AT_ONCE = 2;
    static final RetryPolicy THRICE = RetryPolicy.attempts(3);
    // end snippet

    private Budgets() {}
}
