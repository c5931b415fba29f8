package dev.lease.tck;

import java.io.Serial;
import org.jspecify.annotations.Nullable;

/** A failed test. The first line of its message stands alone; the timeline follows. */
final class Violation extends AssertionError {
    @Serial
    private static final long serialVersionUID = 1;

    /** False if the test broke down before it came to its rule. */
    final boolean reachedRule;

    Violation(String message, boolean reachedRule, @Nullable Throwable cause) {
        super(message, cause);
        this.reachedRule = reachedRule;
    }

    String headline() {
        return String.valueOf(getMessage()).lines().findFirst().orElse("");
    }
}
