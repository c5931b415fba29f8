package dev.lease.drivers.vertx;

import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Lease;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import dev.lease.vertx.VertxLeases;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.VerticleBase;
import java.util.Optional;

final class VertxDeployDriver extends Driver {
    VertxDeployDriver() {
        super("Vert.x deploy", Shape.RESOURCE);
        lacks("a deployment takes no timeout", TIMEOUT);
        lacks("undeploying is a shutdown, and is checked as one", NATIVE_CANCEL);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return receiver -> {
            deploy(lease, probe);
            return Loops.NO_NATIVE_CANCEL;
        };
    }

    @Override
    protected Optional<Launch> prepareForShutdown(Lease lease, Probe probe) {
        return Optional.of(receiver -> {
            Future<String> deployment = deploy(lease, probe);
            return () -> deployment.onSuccess(Loops.VERTX::undeploy);
        });
    }

    private static Future<String> deploy(Lease lease, Probe probe) {
        return VertxLeases.deploy(lease, Loops.VERTX, new DeploymentOptions(), child -> new VerticleBase() {
            private Work work;

            @Override
            public Future<?> start() {
                work = probe.begin(child);
                return Future.succeededFuture();
            }

            @Override
            public Future<?> stop() {
                work.stop();
                return Future.succeededFuture();
            }
        });
    }
}
