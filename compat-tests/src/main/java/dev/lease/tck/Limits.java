package dev.lease.tck;

import java.time.Duration;

/**
 * How long a test waits, in real time. A correct adapter waits out only {@code quiet}.
 *
 * @param setUp for a step that leads up to the rule
 * @param verdict for what the rule demands
 * @param quiet to see that something does not happen
 * @param hang for the whole test
 */
record Limits(Duration setUp, Duration verdict, Duration quiet, Duration hang) {
    static Limits standard() {
        return new Limits(
                Patience.scaled(Duration.ofSeconds(10)),
                Patience.scaled(Duration.ofSeconds(5)),
                Patience.scaled(Duration.ofMillis(10)),
                Patience.scaled(Duration.ofSeconds(30)));
    }
}
