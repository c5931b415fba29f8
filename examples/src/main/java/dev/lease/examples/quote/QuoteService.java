package dev.lease.examples.quote;

import com.typesafe.config.ConfigFactory;
import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import io.vertx.core.Vertx;
import java.io.IOException;
import java.net.URI;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import org.apache.pekko.actor.typed.ActorSystem;

/** The five parts, wired together and listening on loopback. */
final class QuoteService implements AutoCloseable {
    private final CancellableLease lease;
    private final Vertx vertx = Vertx.vertx();
    private final ActorSystem<PricingActor.Message> pricing;
    private final URI address;

    /** Port 0 is any free port. */
    QuoteService(Lease parent, PriceModel model, int port) throws IOException {
        lease = parent.withCancel("quote service");
        pricing = ActorSystem.create(PricingActor.create(model), "pricing", ConfigFactory.load("quote-service"));
        try {
            int bound = new QuoteServer(new Quotes(new Prices(pricing)), model)
                    .listen(lease, vertx, port)
                    .toCompletionStage()
                    .toCompletableFuture()
                    .join()
                    .actualPort();
            address = URI.create("http://" + QuoteServer.HOST + ":" + bound);
        } catch (CompletionException failure) {
            close();
            Throwable cause = Objects.requireNonNullElse(failure.getCause(), failure);
            throw new IOException(
                    "Cannot listen on " + QuoteServer.HOST + ":" + port + ": " + cause.getMessage(), cause);
        }
    }

    URI address() {
        return address;
    }

    /** Requests in progress stop, and are answered with a 503. */
    @Override
    public void close() {
        lease.cancel(Reason.SHUTDOWN, null);
        pricing.terminate();
        vertx.close().await();
        pricing.getWhenTerminated().toCompletableFuture().join();
    }
}
