package dev.lease.examples.quote;

import dev.lease.Lease;
import dev.lease.loom.LoomLeases;
import dev.lease.pekko.LeaseBehaviors;
import java.time.Duration;
import java.util.concurrent.CompletionStage;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.javadsl.ActorContext;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.pattern.StatusReply;

/** A Pekko actor. It must not block, so it runs the model on a virtual thread, under the lease in the message. */
final class PricingActor {
    sealed interface Message {}

    record Price(Lease lease, Duration work, ActorRef<StatusReply<Long>> replyTo) implements Message {}

    private record Priced(Price request, StatusReply<Long> reply) implements Message {}

    private final ActorContext<Message> context;
    private final PriceModel model;

    private PricingActor(ActorContext<Message> context, PriceModel model) {
        this.context = context;
        this.model = model;
    }

    static Behavior<Message> create(PriceModel model) {
        return Behaviors.setup(context -> Behaviors.receiveMessage(new PricingActor(context, model)::receive));
    }

    private Behavior<Message> receive(Message message) {
        switch (message) {
            case Price request ->
                LeaseBehaviors.<Message, Long>pipeToSelf(
                        request.lease(),
                        context,
                        lease -> start(Timeline.hop("Pekko", lease), request.work()),
                        (cents, error) -> new Priced(
                                request, error == null ? StatusReply.success(cents) : StatusReply.error(error)));
            case Priced done -> done.request().replyTo().tell(done.reply());
        }
        return Behaviors.same();
    }

    private CompletionStage<Long> start(Lease lease, Duration work) {
        return LoomLeases.<Long>start(lease, task -> model.cents(Timeline.hop("virtual thread", task), work))
                .toCompletableFuture();
    }
}
