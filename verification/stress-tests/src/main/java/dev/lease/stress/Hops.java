package dev.lease.stress;

import dev.lease.Lease;
import dev.lease.jdk.LeaseFutures;
import dev.lease.loom.LoomLeases;
import dev.lease.pekko.PekkoLeases;
import dev.lease.reactor.ReactorLeases;
import dev.lease.rxjava.RxLeases;
import dev.lease.vertx.VertxLeases;
import io.reactivex.rxjava3.core.Single;
import io.vertx.core.Context;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

/** Each adapter as one hop of a request. A result is a value or the error that stands in its place. */
final class Hops implements AutoCloseable {
    /** Starts under a lease, and must report exactly one result. */
    interface Work {
        void start(Lease lease, Consumer<Object> result);
    }

    private record Job(Work work, Lease lease, ActorRef<Object> replyTo) {}

    private final Vertx vertx = Vertx.vertx();
    private final Context eventLoop = vertx.getOrCreateContext();
    private final ActorSystem<Job> actor = ActorSystem.create(
            Behaviors.<Job>receiveMessage(job -> {
                job.work.start(job.lease, job.replyTo::tell);
                return Behaviors.same();
            }),
            "soak");

    final List<UnaryOperator<Work>> all =
            List.of(Hops::rx, Hops::reactor, Hops::future, Hops::loom, this::vertx, this::pekko);

    private static Work rx(Work inner) {
        return (parent, result) -> RxLeases.deferSingle(
                        parent, lease -> Single.create(out -> inner.start(lease, out::onSuccess)))
                .doOnEvent(either(result)::accept)
                .onErrorComplete()
                .subscribe();
    }

    private static Work reactor(Work inner) {
        return (parent, result) -> ReactorLeases.deferMono(
                        parent, lease -> Mono.create(out -> inner.start(lease, out::success)))
                .subscribe(result, result);
    }

    private static Work future(Work inner) {
        return (parent, result) -> report(LeaseFutures.defer(parent, lease -> toFuture(inner, lease)), result);
    }

    private static Work loom(Work inner) {
        return (parent, result) -> report(
                LoomLeases.start(parent, lease -> LeaseFutures.await(lease, toFuture(inner, lease)))
                        .toCompletableFuture(),
                result);
    }

    private Work vertx(Work inner) {
        return (parent, result) -> eventLoop.runOnContext(ignored -> VertxLeases.deferFuture(parent, lease -> {
                    Promise<Object> promise = Promise.promise();
                    inner.start(lease, promise::complete);
                    return promise.future();
                })
                .onComplete(result::accept, result::accept));
    }

    private Work pekko(Work inner) {
        return (parent, result) -> report(
                PekkoLeases.<Job, Object>ask(parent, actor, actor, (lease, replyTo) -> new Job(inner, lease, replyTo)),
                result);
    }

    private static CompletableFuture<Object> toFuture(Work work, Lease lease) {
        CompletableFuture<Object> future = new CompletableFuture<>();
        work.start(lease, future::complete);
        return future;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // the callback sees both outcomes
    private static void report(CompletableFuture<?> future, Consumer<Object> result) {
        future.whenComplete(either(result));
    }

    private static BiConsumer<@Nullable Object, @Nullable Throwable> either(Consumer<Object> result) {
        return (value, error) -> result.accept(Objects.requireNonNull(error == null ? value : error));
    }

    @Override
    public void close() {
        actor.terminate();
        vertx.close().await();
    }
}
