package dev.lease.examples.processes;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.examples.processes.ClusterNode.Job;
import dev.lease.loom.LoomLeases;
import java.time.Duration;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.cluster.Cluster;

/** The last hop: an actor on the cluster's other node, which does each job on a virtual thread. */
final class WorkerProcess {
    /** The one request that gets an answer. Any other is worked on for as long as its lease lasts. */
    static final String QUICK = "quick";

    private WorkerProcess() {}

    public static void main(String[] arguments) {
        Hop hop = new Hop(arguments);
        ActorSystem<Job> system = ClusterNode.start(Behaviors.<Job>receive((context, job) -> {
            CancellableLease lease = job.lease().toLease(hop.root(), context.getSystem());
            var unused = LoomLeases.start(lease, child -> work(hop, job.request(), child))
                    .toCompletableFuture()
                    .thenAccept(job.replyTo()::tell)
                    .whenComplete((done, failure) -> lease.close());
            return Behaviors.same();
        }));
        Cluster cluster = Cluster.get(system);
        cluster.join(cluster.selfAddress());
        hop.report("listening", cluster.selfAddress().getPort().orElseThrow());
    }

    private static String work(Hop hop, String request, Lease lease) throws InterruptedException {
        hop.arrived(request, lease);
        if (!request.equals(QUICK)) {
            Duration leftAtLastStep = Duration.ZERO;
            for (Duration left = lease.remaining().orElseThrow();
                    lease.isActive();
                    left = lease.remaining().orElseThrow()) {
                leftAtLastStep = left;
                lease.sleep(Duration.ofMillis(1));
            }
            hop.report("stopped", request, lease.ending().orElseThrow().reason(), leftAtLastStep);
        }
        return Thread.currentThread().isVirtual() ? "from a virtual thread" : "from a platform thread";
    }
}
