package dev.lease.drivers.vertx;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Lease;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.vertx.VertxLeases;
import io.vertx.core.Context;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.streams.ReadStream;
import java.util.concurrent.Flow;

final class VertxStreamDriver extends Driver {
    /** Apart from the others, because the kit's slow consumers hold up this event loop. */
    private static final Context CONTEXT = Vertx.vertx(
                    new VertxOptions().setEventLoopPoolSize(1).setUseDaemonThread(true))
            .getOrCreateContext();

    VertxStreamDriver() {
        super("Vert.x ReadStream", Shape.STREAM);
        lacks("bind derives no lease", CHILD_LEASE, TIMEOUT);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return receiver -> Launch.subscribing(subscriber -> CONTEXT.runOnContext(start -> {
                    receiver.expectSignalsOnThisThread();
                    PublishedStream source = new PublishedStream(CONTEXT, probe.publisher(lease));
                    ReadStream<String> stream = VertxLeases.bind(lease, source, source::abort, probe::discard);
                    subscriber.onSubscribe(subscriptionTo(stream));
                    stream.handler(subscriber::onNext)
                            .exceptionHandler(subscriber::onError)
                            .endHandler(end -> subscriber.onComplete());
                }))
                .start(receiver);
    }

    private static Flow.Subscription subscriptionTo(ReadStream<String> stream) {
        return new Flow.Subscription() {
            @Override
            public void request(long count) {
                CONTEXT.runOnContext(request -> stream.fetch(count));
            }

            @Override
            public void cancel() {
                CONTEXT.runOnContext(cancel -> stream.handler(null));
            }
        };
    }
}
