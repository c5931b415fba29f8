package dev.lease.micrometer;

import static java.util.stream.Collectors.toSet;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;

import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.jdk.LeaseExecutors;
import dev.lease.jdk.LeaseFutures;
import dev.lease.micrometer.Telemetry.Seen;
import dev.lease.reactor.ReactorLeases;
import dev.lease.rxjava.RxLeases;
import dev.lease.tck.LeaseExtension;
import dev.lease.vertx.VertxLeases;
import io.reactivex.rxjava3.schedulers.Schedulers;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The MDC and the span reach every kind of blocking task, and leave its thread with it. */
@ExtendWith(LeaseExtension.class)
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class BridgesTest {
    /** Runs a task, and waits for it. */
    interface Bridge {
        void run(Lease lease, LeaseTask<String> task) throws Exception;
    }

    private final ExecutorService worker = Executors.newSingleThreadExecutor();
    private final Vertx vertx =
            Vertx.vertx(new VertxOptions().setWorkerPoolSize(1).setEventLoopPoolSize(1));
    private final Map<String, Bridge> bridges = new TreeMap<>();

    BridgesTest() {
        var rx = Schedulers.from(worker);
        var flux = reactor.core.scheduler.Schedulers.fromExecutor(worker);
        bridges.put(
                "blocking",
                (lease, task) -> LeaseFutures.blocking(lease, task, worker).get());
        bridges.put(
                "blockingInterruptibly",
                (lease, task) ->
                        LeaseFutures.blockingInterruptibly(lease, task, worker).get());
        bridges.put(
                "blockingSingle",
                (lease, task) ->
                        RxLeases.blockingSingle(lease, task, rx).ignoreElement().blockingAwait());
        bridges.put(
                "blockingSingleInterruptibly",
                (lease, task) -> RxLeases.blockingSingleInterruptibly(lease, task, rx)
                        .ignoreElement()
                        .blockingAwait());
        bridges.put(
                "blockingMaybe",
                (lease, task) ->
                        RxLeases.blockingMaybe(lease, task, rx).ignoreElement().blockingAwait());
        bridges.put(
                "blockingMaybeInterruptibly",
                (lease, task) -> RxLeases.blockingMaybeInterruptibly(lease, task, rx)
                        .ignoreElement()
                        .blockingAwait());
        bridges.put(
                "blockingCompletable",
                (lease, task) -> RxLeases.blockingCompletable(lease, task, rx).blockingAwait());
        bridges.put(
                "blockingCompletableInterruptibly",
                (lease, task) -> RxLeases.blockingCompletableInterruptibly(lease, task, rx)
                        .blockingAwait());
        bridges.put(
                "blockingFlowable",
                (lease, task) -> RxLeases.<String>blockingFlowable(lease, (own, sink) -> sink.emit(task.call(own)), rx)
                        .ignoreElements()
                        .blockingAwait());
        bridges.put(
                "blockingMono",
                (lease, task) -> ReactorLeases.blockingMono(lease, task, flux).block());
        bridges.put(
                "blockingMonoInterruptibly",
                (lease, task) -> ReactorLeases.blockingMonoInterruptibly(lease, task, flux)
                        .block());
        bridges.put(
                "blockingFlux",
                (lease, task) -> ReactorLeases.<String>blockingFlux(
                                lease, (own, sink) -> sink.emit(task.call(own)), flux)
                        .blockLast());
        bridges.put(
                "blockingFuture",
                (lease, task) -> VertxLeases.blockingFuture(lease, vertx, task).await());
        bridges.put(
                "blockingFutureInterruptibly",
                (lease, task) -> VertxLeases.blockingFutureInterruptibly(lease, vertx, task)
                        .await());
        bridges.put(
                "carrying",
                (lease, task) -> lease.call(() -> LeaseExecutors.carrying(worker)
                        .submit(() -> task.call(Lease.current()))
                        .get()));
    }

    @AfterAll
    void stop() {
        worker.shutdown();
        vertx.close().await();
    }

    Set<String> bridges() {
        return bridges.keySet();
    }

    static Set<String> loomBridges() {
        return LoomBridges.ALL.keySet();
    }

    @Test
    void theListHasEveryBlockingBridge() {
        assertEquals(
                Set.of(),
                Stream.of(LeaseFutures.class, RxLeases.class, ReactorLeases.class, VertxLeases.class)
                        .flatMap(type -> Stream.of(type.getMethods()))
                        .map(Method::getName)
                        .filter(name -> name.startsWith("blocking") && !bridges.containsKey(name))
                        .collect(toSet()));
    }

    @ParameterizedTest
    @MethodSource("bridges")
    void theContextReachesAPooledThreadAndThenLeavesIt(String name, Lease root) throws Exception {
        try (Telemetry telemetry = new Telemetry()) {
            assertReaches(bridges.get(name), root, telemetry);

            worker.submit(() -> telemetry.emit("next")).get();
            vertx.executeBlocking(() -> telemetry.emit("next on Vert.x")).await();
            assertEquals(Seen.NOTHING, telemetry.seenBy("next"));
            assertEquals(Seen.NOTHING, telemetry.seenBy("next on Vert.x"));
        }
    }

    @ParameterizedTest
    @MethodSource("loomBridges")
    @EnabledForJreRange(min = JRE.JAVA_21)
    void theContextReachesAVirtualThread(String name, Lease root) throws Exception {
        try (Telemetry telemetry = new Telemetry()) {
            assertReaches(LoomBridges.ALL.get(name), root, telemetry);
        }
    }

    private static void assertReaches(Bridge bridge, Lease root, Telemetry telemetry) throws Exception {
        Lease traced = telemetry.inRequest("caller", () -> MicrometerLeases.capture(root));

        bridge.run(traced, lease -> telemetry.emit("task"));

        assertEquals(Map.of("request caller", "42"), telemetry.seenBy("task").mdc());
        assertNotEquals(Seen.NOTHING.parentSpanId(), telemetry.seenBy("task").parentSpanId());
        assertEquals(telemetry.seenBy("caller"), telemetry.seenBy("task"));
    }
}
