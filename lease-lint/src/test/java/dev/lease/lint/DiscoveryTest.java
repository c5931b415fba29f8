package dev.lease.lint;

import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.errorprone.bugpatterns.BugChecker;
import java.util.List;
import java.util.ServiceLoader;
import org.junit.jupiter.api.Test;

class DiscoveryTest {
    @Test
    void errorProneFindsEveryCheckUnderItsDocumentedName() {
        List<String> names = ServiceLoader.load(BugChecker.class).stream()
                .filter(provider -> provider.type().getPackage() == getClass().getPackage())
                .map(provider -> provider.get().canonicalName())
                .toList();

        assertEquals(
                List.of(
                        "LeaseEndIgnored",
                        "LeaseLoopUnchecked",
                        "LeaseNotClosed",
                        "LeaseNotPassed",
                        "LeaseTimeoutTooLong"),
                names);
    }
}
