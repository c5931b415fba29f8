package dev.lease.micrometer;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.micrometer.Telemetry.Seen;
import dev.lease.reactor.ReactorLeases;
import dev.lease.tck.LeaseExtension;
import io.micrometer.context.ContextRegistry;
import io.micrometer.context.integration.Slf4jThreadLocalAccessor;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationRegistry;
import java.net.URL;
import java.net.URLClassLoader;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.extension.ExtendWith;
import org.slf4j.MDC;
import reactor.core.publisher.Hooks;

@ExtendWith(LeaseExtension.class)
class CaptureTest {
    private static final ThreadLocal<String> TENANT = new ThreadLocal<>();

    private final ContextRegistry registry = ContextRegistry.getInstance();
    private final Telemetry telemetry = new Telemetry();

    @AfterEach
    void cleanUp() {
        Stream.of("tenant", "broken", Slf4jThreadLocalAccessor.KEY).forEach(registry::removeThreadLocalAccessor);
        TENANT.remove();
        MDC.clear();
        telemetry.close();
    }

    private Lease captureIn(String request, Lease lease) {
        return telemetry.inRequest(request, () -> MicrometerLeases.capture(lease));
    }

    @Test
    void theResultHasTheSameLifetimeAndValues(Lease root) {
        Key<String> user = Key.named("user");
        CancellableLease owner = root.withValue(user, "ann").withTimeout(Duration.ofSeconds(5));
        Lease traced = MicrometerLeases.capture(owner);

        assertEquals(owner.deadline(), traced.deadline());
        assertEquals("ann", traced.value(user).orElseThrow());
        assertTrue(traced.isActive());
        owner.cancel();
        assertEquals(owner.ending(), traced.ending());
    }

    @Test
    void aThreadGetsItsOwnContextBackEvenIfTheTaskChangesItAndThrows(Lease root) {
        Lease traced = captureIn("first", root);

        telemetry.inRequest("second", () -> {
            assertThrows(
                    IllegalStateException.class,
                    () -> traced.run(() -> {
                        telemetry.emit("inside");
                        MDC.put("litter", "yes");
                        throw new IllegalStateException();
                    }));
            return telemetry.emit("after");
        });
        traced.run(() -> telemetry.emit("again"));

        assertEquals(telemetry.seenBy("first"), telemetry.seenBy("inside"));
        assertEquals(telemetry.seenBy("second"), telemetry.seenBy("after"));
        assertEquals(telemetry.seenBy("first"), telemetry.seenBy("again"));
    }

    @Test
    void anEmptyContextHidesThatOfTheThreadAndLeavesNoLitter(Lease root) {
        registry.registerThreadLocalAccessor("tenant", TENANT);
        Lease bare = MicrometerLeases.capture(root);

        bare.run(() -> TENANT.set("litter"));
        assertNull(TENANT.get());

        TENANT.set("another");
        telemetry.inRequest("other", () -> {
            bare.run(() -> {
                telemetry.emit("inside");
                assertNull(TENANT.get());
            });
            return null;
        });
        assertEquals(Seen.NOTHING, telemetry.seenBy("inside"));
        assertEquals("another", TENANT.get());
    }

    @Test
    void descendantsCarryTheNearestSnapshotEvenAfterTheEnd(CancellableLease root) {
        Lease outer = captureIn("outer", root);
        Lease inner = captureIn("inner", outer.withCancel());
        root.cancel();

        outer.detached().run(() -> telemetry.emit("detached"));
        inner.withCancel().run(() -> telemetry.emit("child"));

        assertEquals(telemetry.seenBy("outer"), telemetry.seenBy("detached"));
        assertEquals(telemetry.seenBy("inner"), telemetry.seenBy("child"));
    }

    @Test
    void theSnapshotNeitherPutsAnOldLeaseBackNorClearsTheNewOne(Lease root) throws Exception {
        assertTrue(registry.getThreadLocalAccessors().stream().anyMatch(accessor -> accessor.key() == Lease.class));
        CancellableLease old = root.withCancel("old");
        Lease underOld = old.call(() -> MicrometerLeases.capture(root)).withCancel();
        Lease underNone = MicrometerLeases.capture(root).withCancel();
        old.cancel();

        assertSame(underOld, underOld.call(Lease::current));
        assertSame(underNone, underNone.call(Lease::current));
        assertSame(root, root.call(() -> {
            underOld.run(() -> {});
            return Lease.current();
        }));
        assertSame(Lease.background(), Lease.current());
    }

    @Test
    void itWorksBesideReactorsAutomaticPropagation(Lease root) {
        Hooks.enableAutomaticContextPropagation();
        try {
            Lease traced = captureIn("caller", root);

            Boolean ownLeaseIsCurrent = ReactorLeases.blockingMono(traced, own -> {
                        telemetry.emit("task");
                        return Lease.current() == own;
                    })
                    .contextWrite(context -> context.put(Lease.class, root))
                    .block();

            assertEquals(true, ownLeaseIsCurrent);
            assertEquals(telemetry.seenBy("caller"), telemetry.seenBy("task"));
        } finally {
            Hooks.disableAutomaticContextPropagation();
        }
    }

    @Test
    void aRegisteredThreadLocalTravels(Lease root) throws Exception {
        // snippet: micrometer-register
        ContextRegistry.getInstance().registerThreadLocalAccessor("tenant", TENANT);
        // end snippet
        TENANT.set("north");
        Lease traced = MicrometerLeases.capture(root);
        TENANT.remove();

        assertEquals("north", traced.call(TENANT::get));
        assertNull(TENANT.get());
    }

    @Test
    void theCurrentObservationTravels(Lease root) {
        ObservationRegistry observations = ObservationRegistry.create();
        observations.observationConfig().observationHandler(context -> true);
        Observation checkout = Observation.start("checkout", observations);
        Lease traced = checkout.scoped(() -> MicrometerLeases.capture(root));

        CompletableFuture.runAsync(() -> {
                    traced.run(() -> assertSame(checkout, observations.getCurrentObservation()));
                    assertNull(observations.getCurrentObservation());
                })
                .join();

        Lease bare = MicrometerLeases.capture(root);
        checkout.scoped(() -> {
            traced.run(() -> assertSame(checkout, observations.getCurrentObservation()));
            bare.run(() -> assertFalse(checkout == observations.getCurrentObservation()));
            assertSame(checkout, observations.getCurrentObservation());
        });
        bare.run(() -> {});
        assertNull(observations.getCurrentObservation());
    }

    @Test
    void aRegisteredMdcAccessorChoosesTheKeys(Lease root) throws Exception {
        registry.registerThreadLocalAccessor(new Slf4jThreadLocalAccessor("order"));
        MDC.setContextMap(Map.of("order", "A-17", "secret", "x"));
        Lease traced = MicrometerLeases.capture(root);
        MDC.clear();

        assertEquals(Map.of("order", "A-17"), traced.call(MDC::getCopyOfContextMap));
    }

    @Test
    void anAccessorThatThrowsIsReportedAndStrandsNoOtherValue(Lease root) {
        RuntimeException failure = new IllegalStateException("broken");
        registry.<String>registerThreadLocalAccessor(
                "broken",
                () -> "value",
                value -> {
                    throw failure;
                },
                () -> {});
        Lease traced = captureIn("caller", root);
        List<Throwable> reported = new ArrayList<>();
        Consumer<? super Throwable> handler = LeaseErrors.setHandler(reported::add);
        try {
            traced.run(() -> telemetry.emit("inside"));
        } finally {
            LeaseErrors.setHandler(handler);
        }
        telemetry.emit("after");

        assertEquals(List.of(failure), reported);
        assertEquals(telemetry.seenBy("caller"), telemetry.seenBy("inside"));
        assertEquals(Seen.NOTHING, telemetry.seenBy("after"));
    }

    @Test
    void itNeedsNeitherSlf4jNorOpenTelemetry() throws Exception {
        URL[] path = Stream.of(Lease.class, MicrometerLeases.class, ContextRegistry.class)
                .map(type -> type.getProtectionDomain().getCodeSource().getLocation())
                .toArray(URL[]::new);
        Thread thread = Thread.currentThread();
        ClassLoader usual = thread.getContextClassLoader();
        try (URLClassLoader bare = new URLClassLoader(path, ClassLoader.getPlatformClassLoader())) {
            thread.setContextClassLoader(bare);
            List<Throwable> reported = new ArrayList<>();
            bare.loadClass(LeaseErrors.class.getName())
                    .getMethod("setHandler", Consumer.class)
                    .invoke(null, (Consumer<Throwable>) reported::add);
            Class<?> lease = bare.loadClass(Lease.class.getName());

            Object traced = bare.loadClass(MicrometerLeases.class.getName())
                    .getMethod("capture", lease)
                    .invoke(null, lease.getMethod("background").invoke(null));
            lease.getMethod("run", Runnable.class).invoke(traced, (Runnable) () -> TENANT.set("ran"));

            assertEquals("ran", TENANT.get());
            assertEquals(List.of(), reported);
        } finally {
            thread.setContextClassLoader(usual);
        }
    }

    @Test
    @EnabledForJreRange(min = JRE.JAVA_21)
    void theManualsNurseryLogsWithTheOrder(Lease root) throws InterruptedException {
        LoomBridges.recipe(root, telemetry.log);

        assertEquals(Map.of("order", "A-17"), telemetry.mdcOf("Checking stock"));
    }

    @Test
    void nullIsRefusedByName() {
        assertEquals(
                "lease",
                assertThrows(NullPointerException.class, () -> MicrometerLeases.capture(null))
                        .getMessage());
    }
}
