package dev.lease.examples.processes;

import dev.lease.Lease;
import dev.lease.examples.grpc.Quotes;
import dev.lease.examples.processes.ClusterNode.Job;
import dev.lease.grpc.GrpcLeases;
import dev.lease.pekko.PekkoLeases;
import dev.lease.pekko.RemoteLease;
import io.grpc.Server;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import io.grpc.stub.StreamObserver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.CountDownLatch;
import org.apache.pekko.actor.Address;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.cluster.Cluster;

/** The second hop: gRPC in, and an ask to the cluster's other node out. */
final class MiddleProcess {
    private final Hop hop;
    private final ActorSystem<Void> system = ClusterNode.start(Behaviors.empty());
    private final ActorRef<Job> worker;

    private MiddleProcess(Hop hop) throws InterruptedException {
        this.hop = hop;
        Address other = ClusterNode.at(hop.nextPort());
        CountDownLatch joined = new CountDownLatch(1);
        Cluster.get(system).registerOnMemberUp((Runnable) joined::countDown);
        Cluster.get(system).join(other);
        joined.await();
        worker = Adapter.toTyped(system.classicSystem()
                .actorSelection(other + "/user")
                .resolveOne(RemoteHop.PATIENCE)
                .toCompletableFuture()
                .join());
    }

    public static void main(String[] arguments) throws IOException, InterruptedException {
        Hop hop = new Hop(arguments);
        Server server = NettyServerBuilder.forAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0))
                .addService(Quotes.service(new MiddleProcess(hop)::quote))
                .intercept(GrpcLeases.serverInterceptor(hop.root()))
                .build()
                .start();
        hop.report("listening", server.getPort());
    }

    private void quote(String request, StreamObserver<String> responses) {
        hop.arrived(request, Lease.current());
        responses.onNext(PekkoLeases.<Job, String>ask(
                        Lease.current(),
                        system,
                        worker,
                        (lease, replyTo) -> new Job(request, RemoteLease.of(lease, system), replyTo))
                .join());
        responses.onCompleted();
    }
}
