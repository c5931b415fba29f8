package example.modular;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.grpc.GrpcLeases;
import dev.lease.jdk.LeaseFutures;
import dev.lease.LeaseTask;
import dev.lease.loom.LoomLeases;
import dev.lease.pekko.PekkoLeases;
import dev.lease.reactor.ReactorLeases;
import dev.lease.rxjava.RxLeases;
import dev.lease.vertx.VertxLeases;
import io.reactivex.rxjava3.core.Single;
import io.vertx.core.Promise;
import java.time.Duration;
import java.util.List;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import reactor.core.publisher.Mono;

public class Main {
    public static void main(String[] args) throws Exception {
        ActorSystem<String> silent = ActorSystem.create(Behaviors.ignore(), "silent");
        List<LeaseTask<?>> endless = List.of(
                lease -> RxLeases.await(lease, RxLeases.bind(lease, Single.never())),
                lease -> ReactorLeases.await(lease, ReactorLeases.bind(lease, Mono.never())),
                lease -> VertxLeases.await(lease, Promise.promise().future()),
                lease -> LoomLeases.call(lease, Lease::await),
                lease -> LeaseFutures.await(lease, PekkoLeases.ask(lease, silent, silent, (ask, replyTo) -> "hello")));
        try {
            for (LeaseTask<?> work : endless) {
                try (CancellableLease lease = Lease.background().withTimeout(Duration.ofMillis(200))) {
                    throw new AssertionError("finished with " + work.call(lease));
                } catch (DeadlineExceededException expected) {
                    System.out.println(GrpcLeases.toStatus(expected.ending()).getCode());
                }
            }
        } finally {
            silent.terminate();
        }
    }
}
