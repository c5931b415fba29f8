package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Reason;
import io.vertx.core.Context;
import io.vertx.core.Deployable;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.Vertx;
import io.vertx.core.VertxException;
import java.io.Serial;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Ties verticles to leases. */
final class Deployments {
    /*
     * Vert.x has no public close hook, but it undeploys a verticle's children before it calls stop, and also when start
     * fails. So an empty child verticle, the sentinel, ends the lease.
     *
     * A parent's undeployment fails if one of its children is undeployed by someone else at the same moment. So a
     * sentinel is never undeployed from here, and neither is a deployment that Vert.x is already taking down: the
     * ending's cause says which verticle is going. Nor is one whose deployer has a lease that has ended too, since that
     * takes the deployer down, and its children with it.
     */

    private static final String DEPLOYMENT_LEASE = Deployments.class.getName();

    private Deployments() {}

    static Lease leaseOfCurrent(Lease parent, Vertx vertx) {
        requireNonNull(vertx, "vertx");
        CancellableLease lease = requireNonNull(parent, "parent").withCancel("verticle");
        deploySentinel(lease, vertx);
        return lease;
    }

    static Future<String> deploy(
            Lease parent,
            Vertx vertx,
            DeploymentOptions options,
            Function<? super Lease, ? extends Deployable> factory) {
        requireNonNull(parent, "parent");
        requireNonNull(vertx, "vertx");
        requireNonNull(options, "options");
        requireNonNull(factory, "factory");
        Origin origin = Origin.current();
        String deployer = currentDeployment(vertx);
        Lease deployersLease =
                deployer == null ? null : vertx.getOrCreateContext().get(DEPLOYMENT_LEASE);
        return FutureRun.<String>observing(parent, id -> {}).start(unused -> {
            CancellableLease lease = parent.withCancel("deployment");
            return vertx.deployVerticle(() -> new Watched(lease, factory.apply(lease)), options)
                    .onFailure(error -> lease.close())
                    .onSuccess(id -> lease.onEnd(ending -> {
                        if (!isAlreadyGoing(ending, vertx, id, deployer)
                                && (deployersLease == null || deployersLease.isActive())) {
                            undeploy(vertx, id, origin);
                        }
                    }));
        });
    }

    private static boolean isAlreadyGoing(Ending ending, Vertx vertx, String id, @Nullable String deployer) {
        return ending.cause().orElse(null) instanceof Undeployed going
                && going.vertx == vertx
                && (going.id == null || going.id.equals(id) || going.id.equals(deployer));
    }

    private static void undeploy(Vertx vertx, String id, Origin origin) {
        if (vertx.deploymentIDs().contains(id)) {
            Failures.unlessVertxHasClosed(() -> vertx.undeploy(id).onFailure(origin::reportUnlessProvoked));
        }
    }

    private static Future<String> deploySentinel(CancellableLease lease, Vertx vertx) {
        Sentinel sentinel = new Sentinel(lease, currentDeployment(vertx));
        return vertx.deployVerticle(sentinel).onFailure(going -> lease.cancel(Reason.SHUTDOWN, going));
    }

    private static @Nullable String currentDeployment(Vertx vertx) {
        Context context = Vertx.currentContext();
        return context == null || context.owner() != vertx ? null : context.deploymentID();
    }

    private record Sentinel(
            CancellableLease lease, @Nullable String watchedId) implements Deployable {
        @Override
        public Future<?> deploy(Context context) {
            return Future.succeededFuture();
        }

        @Override
        public Future<?> undeploy(Context context) {
            lease.cancel(Reason.SHUTDOWN, new Undeployed(context.owner(), watchedId));
            return Future.succeededFuture();
        }
    }

    /** One instance of a verticle, which starts once its sentinel is in place. */
    private record Watched(CancellableLease lease, Deployable verticle) implements Deployable {
        Watched {
            requireNonNull(verticle, "the factory returned null instead of a verticle");
        }

        @Override
        public Future<?> deploy(Context context) {
            context.put(DEPLOYMENT_LEASE, lease);
            return deploySentinel(lease, context.owner())
                    .compose(sentinel -> start(context).onFailure(error -> lease.close()));
        }

        private Future<?> start(Context context) {
            try {
                lease.ensureActive();
                return verticle.deploy(context);
            } catch (Throwable error) {
                return Future.failedFuture(error);
            }
        }

        @Override
        public Future<?> undeploy(Context context) throws Exception {
            return verticle.undeploy(context);
        }
    }

    /** The cause of a sentinel's ending. A null id stands for the whole Vert.x instance. */
    private static final class Undeployed extends VertxException {
        @Serial
        private static final long serialVersionUID = 1;

        private final transient Vertx vertx;
        private final @Nullable String id;

        Undeployed(Vertx vertx, @Nullable String id) {
            super(id == null ? "Vert.x is closing" : "deployment " + id + " is being undeployed", true);
            this.vertx = vertx;
            this.id = id;
        }
    }
}
