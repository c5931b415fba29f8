package dev.lease.drivers.vertx;

import static dev.lease.tck.Capability.DISCARD;
import static dev.lease.tck.Capability.NATIVE_CANCEL;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Capability.STOP_SIGNAL;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Lease;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.vertx.EventBusLeases;
import io.vertx.core.Future;
import io.vertx.core.eventbus.EventBus;
import io.vertx.core.eventbus.Message;
import java.util.Optional;

final class VertxEventBusDriver extends Driver {
    private static final String ADDRESS = "probes";
    private static final EventBus BUS = Loops.VERTX.eventBus();
    private static final Future<String> CONSUMER = deployConsumer(ADDRESS);

    VertxEventBusDriver() {
        super("Vert.x event bus", Shape.RESULT);
        lacks("only headers and a cancel message cross the bus", SAME_PROCESS, STOP_SIGNAL, TIMEOUT);
        lacks("a Vert.x future cannot be cancelled", NATIVE_CANCEL);
        lacks("a value that loses on the consumer's side is never sent", DISCARD);
    }

    @Override
    protected Launch prepare(Lease lease, Probe probe) {
        return Loops.onEventLoop(() -> request(CONSUMER, ADDRESS, lease, probe));
    }

    @Override
    protected Optional<Launch> prepareForShutdown(Lease lease, Probe probe) {
        return Optional.of(receiver -> {
            String address = ADDRESS + probe.id();
            Future<String> consumer = deployConsumer(address);
            Loops.onEventLoop(() -> request(consumer, address, lease, probe)).start(receiver);
            return () -> consumer.onSuccess(Loops.VERTX::undeploy);
        });
    }

    private static Future<String> request(Future<String> consumer, String address, Lease lease, Probe probe) {
        return Loops.onCaller(consumer)
                .compose(id -> EventBusLeases.<String>request(lease, Loops.POLICY, BUS, address, probe.id()))
                .map(Message::body);
    }

    private static Future<String> deployConsumer(String address) {
        return Loops.VERTX.deployVerticle(context -> EventBusLeases.<String>consumer(
                        Lease.background(),
                        Loops.POLICY,
                        context.owner().eventBus(),
                        address,
                        (lease, message) -> Loops.serve(message.body(), lease))
                .completion());
    }
}
