package dev.lease.tck;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.diagnostics.LeaseTree;
import java.time.Duration;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.ExtensionContext.Namespace;
import org.junit.jupiter.api.extension.ParameterContext;
import org.junit.jupiter.api.extension.ParameterResolutionException;
import org.junit.jupiter.api.extension.ParameterResolver;

/**
 * Gives each test a {@link ManualClock} and a root lease on that clock, and fails a test that leaves a listener or a
 * timer behind.
 *
 * <p>Register it with {@code @ExtendWith(LeaseExtension.class)}. A test and its {@code @BeforeEach} and {@code
 * @AfterEach} methods may then declare parameters of type {@link ManualClock}, {@link Lease} and {@link
 * CancellableLease}. The last two are the same root, which the test may cancel.
 *
 * <p>Clean-up on other threads gets two seconds, times the system property {@code lease.tck.timeScale}. The root is
 * then closed. A listener on a lease that has ended has run, so it does not count as left behind.
 */
public final class LeaseExtension implements ParameterResolver, AfterEachCallback {
    private static final Namespace NAMESPACE = Namespace.create(LeaseExtension.class);
    private static final Duration CLEAN_UP = Duration.ofSeconds(2);

    private record Fixture(ManualClock clock, CancellableLease root) {}

    /** Creates the extension, which keeps no state between tests. */
    public LeaseExtension() {}

    @Override
    public boolean supportsParameter(ParameterContext parameter, ExtensionContext context) {
        Class<?> type = parameter.getParameter().getType();
        return type == ManualClock.class || type == Lease.class || type == CancellableLease.class;
    }

    @Override
    public Object resolveParameter(ParameterContext parameter, ExtensionContext context) {
        if (context.getTestMethod().isEmpty()) {
            throw new ParameterResolutionException("a lease and its clock belong to one test: declare them on the test"
                    + " or on a @BeforeEach method, not on " + parameter.getDeclaringExecutable());
        }
        Fixture fixture = context.getStore(NAMESPACE).get(Fixture.class, Fixture.class);
        if (fixture == null) {
            ManualClock clock = new ManualClock();
            fixture = new Fixture(clock, Lease.background(clock).withCancel("test"));
            context.getStore(NAMESPACE).put(Fixture.class, fixture);
        }
        return parameter.getParameter().getType() == ManualClock.class ? fixture.clock() : fixture.root();
    }

    @Override
    public void afterEach(ExtensionContext context) {
        Fixture fixture = context.getStore(NAMESPACE).remove(Fixture.class, Fixture.class);
        if (fixture == null) {
            return;
        }
        ManualClock clock = fixture.clock();
        try (CancellableLease root = fixture.root()) {
            if (context.getExecutionException().isEmpty()
                    && !Patience.until(
                            Patience.scaled(CLEAN_UP),
                            () -> LeaseTree.of(root).listeners() == 0 && clock.pendingTimers() == 0)) {
                throw new AssertionError("the test left " + LeaseTree.of(root).listeners() + " listener(s) and "
                        + clock.pendingTimers() + " timer(s) behind");
            }
        }
    }
}
