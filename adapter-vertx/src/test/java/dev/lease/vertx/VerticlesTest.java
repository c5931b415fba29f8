package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.vertx.VertxWaits.assertEnds;
import static dev.lease.vertx.VertxWaits.failureOf;
import static dev.lease.vertx.VertxWaits.get;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import io.vertx.core.Context;
import io.vertx.core.Deployable;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.ThreadingModel;
import io.vertx.core.VerticleBase;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class VerticlesTest extends VertxFixture {
    private final CompletableFuture<Lease> started = new CompletableFuture<>();
    private final BlockingQueue<Reason> seenInStop = new LinkedBlockingQueue<>();

    @ParameterizedTest
    @EnumSource(names = {"EVENT_LOOP", "WORKER"})
    void aVerticlesLeaseEndsOnUndeploy(ThreadingModel model) {
        Context context = verticle(model);
        Lease lease = on(context, () -> VertxLeases.verticleLease(root, vertx));
        assertTrue(lease.isActive());
        get(vertx.undeploy(context.deploymentID()));
        assertEnds(Reason.SHUTDOWN, lease);
        assertTrue(root.isActive());
        until("the sentinel is gone", () -> vertx.deploymentIDs().isEmpty());
    }

    @Test
    void aVerticlesLeaseEndsWhenStartFails() {
        failureOf(vertx.deployVerticle(context -> {
            started.complete(VertxLeases.verticleLease(root, vertx));
            throw new IOException("no port");
        }));
        assertEnds(Reason.SHUTDOWN, get(started));
    }

    @Test
    void closingVertxEndsLeasesInsideAndOutsideVerticles() {
        Lease inside = on(eventLoop(), () -> VertxLeases.verticleLease(root, vertx));
        Lease outside = VertxLeases.verticleLease(root, vertx);
        until("both sentinels are deployed", () -> vertx.deploymentIDs().size() == 3);
        get(vertx.close());
        assertEnds(Reason.SHUTDOWN, inside);
        assertEnds(Reason.SHUTDOWN, outside);
        assertEnds(Reason.SHUTDOWN, VertxLeases.verticleLease(root, vertx));
    }

    @Test
    void theLeasesEndUndeploysEveryInstance() {
        get(VertxLeases.deploy(
                root,
                vertx,
                new DeploymentOptions().setInstances(2),
                lease -> service(lease, Future::succeededFuture)));
        root.cancel();
        assertEquals(Reason.CANCELLED, next(seenInStop));
        assertEquals(Reason.CANCELLED, next(seenInStop));
        until("nothing is deployed", () -> vertx.deploymentIDs().isEmpty());
    }

    @Test
    void undeployingEndsTheDeploymentsLeaseBeforeStop() {
        get(vertx.undeploy(get(deploy(root, Future::succeededFuture))));
        assertEquals(List.of(Reason.SHUTDOWN), List.copyOf(seenInStop));
        assertTrue(root.isActive());
    }

    @Test
    void aVerticleThatWasStillStartingIsUndeployedOnceStarted() {
        Promise<Void> start = Promise.promise();
        Future<String> deployment = deploy(root, start::future);
        get(started);
        root.cancel();
        assertEnds(Reason.CANCELLED, deployment);
        start.complete();
        assertEquals(Reason.CANCELLED, next(seenInStop));
    }

    @Test
    void aFailedStartPassesThroughAndClosesTheLease() {
        IOException error = new IOException("no port");
        assertSame(error, failureOf(deploy(root, () -> Future.failedFuture(error))));
        assertEnds(Reason.CLOSED, get(started));
    }

    @Test
    void nothingIsDeployedUnderAnEndedLease() {
        root.cancel();
        assertEnds(Reason.CANCELLED, deploy(root, Future::succeededFuture));
        assertEquals(Set.of(), vertx.deploymentIDs());
    }

    @Test
    void aChildDeployedUnderItsParentsLeaseIsUndeployedOnceAndCleanly() {
        for (int round = 0; round < 50; round++) {
            String parent = get(VertxLeases.deploy(
                    root, vertx, new DeploymentOptions(), lease -> context -> deploy(lease, Future::succeededFuture)));
            get(vertx.undeploy(parent));
            assertEquals(Reason.SHUTDOWN, next(seenInStop));
            assertEquals(0, seenInStop.size());
        }
    }

    @Test
    void aVerticleAndItsChildUnderOneLeaseAreEachUndeployedOnceAndCleanly() {
        for (int round = 0; round < 50; round++) {
            CancellableLease both = root.withCancel();
            get(VertxLeases.deploy(
                    both,
                    vertx,
                    new DeploymentOptions(),
                    lease -> service(lease, () -> deploy(both, Future::succeededFuture))));
            both.cancel();
            assertEquals(List.of(Reason.CANCELLED, Reason.CANCELLED), List.of(next(seenInStop), next(seenInStop)));
            until("nothing is deployed", () -> vertx.deploymentIDs().isEmpty());
        }
    }

    private Future<String> deploy(Lease parent, Supplier<Future<?>> start) {
        return VertxLeases.deploy(parent, vertx, new DeploymentOptions(), lease -> service(lease, start));
    }

    private Deployable service(Lease lease, Supplier<Future<?>> start) {
        return new VerticleBase() {
            @Override
            public Future<?> start() {
                started.complete(lease);
                return start.get();
            }

            @Override
            public Future<?> stop() {
                seenInStop.add(lease.ending().orElseThrow().reason());
                return Future.succeededFuture();
            }
        };
    }
}
