package dev.lease.examples.quote;

import dev.lease.Lease;
import dev.lease.pekko.PekkoLeases;
import dev.lease.rxjava.RxLeases;
import io.reactivex.rxjava3.core.Single;
import java.time.Duration;
import java.util.concurrent.CompletionStage;
import org.apache.pekko.actor.typed.ActorSystem;

/** A library written with RxJava. Its ask has no timeout of its own: the lease is the only one. */
final class Prices {
    private final ActorSystem<PricingActor.Message> pricing;

    Prices(ActorSystem<PricingActor.Message> pricing) {
        this.pricing = pricing;
    }

    Single<Long> cents(Lease caller, Duration work) {
        return RxLeases.deferFuture(caller, lease -> ask(Timeline.hop("RxJava", lease), work));
    }

    private CompletionStage<Long> ask(Lease lease, Duration work) {
        return PekkoLeases.<PricingActor.Message, Long>askWithStatus(
                lease, pricing, pricing, (ask, replyTo) -> new PricingActor.Price(ask, work, replyTo));
    }
}
