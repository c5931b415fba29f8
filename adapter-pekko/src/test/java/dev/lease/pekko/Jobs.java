package dev.lease.pekko;

import static dev.lease.fixtures.Waits.await;
import static dev.lease.pekko.Outcomes.resultOf;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.apache.pekko.actor.typed.javadsl.Behaviors;

/** An actor that does whatever it is sent, so that a test can block it, fail it or stop it. */
final class Jobs {
    interface Job {
        Behavior<Job> run(ActorContext<Job> context) throws Exception;
    }

    static final Job STOP = context -> Behaviors.stopped();

    private Jobs() {}

    static Behavior<Job> runner() {
        return Behaviors.receive((context, job) -> job.run(context));
    }

    static Job doing(Consumer<ActorContext<Job>> action) {
        return context -> {
            action.accept(context);
            return Behaviors.same();
        };
    }

    static Job failing(RuntimeException failure) {
        return context -> {
            throw failure;
        };
    }

    /** Runs a function in the actor, after everything that is in its mailbox. */
    static <T> T call(ActorRef<Job> actor, Function<ActorContext<Job>, T> function) throws Exception {
        CompletableFuture<T> result = new CompletableFuture<>();
        actor.tell(doing(context -> {
            try {
                result.complete(function.apply(context));
            } catch (RuntimeException error) {
                result.completeExceptionally(error);
            }
        }));
        return resultOf(result);
    }

    /** Returns once the actor is stuck in a message, where it stays until the latch is counted down. */
    static CountDownLatch block(ActorRef<? super Job> actor) throws InterruptedException {
        CountDownLatch entered = new CountDownLatch(1);
        CountDownLatch release = new CountDownLatch(1);
        Job job = context -> {
            entered.countDown();
            await(release);
            return Behaviors.same();
        };
        actor.tell(job);
        await(entered);
        return release;
    }
}
