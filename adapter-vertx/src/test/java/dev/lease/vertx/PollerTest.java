package dev.lease.vertx;

import static dev.lease.fixtures.Waits.await;
import static dev.lease.fixtures.Waits.next;
import static org.junit.jupiter.api.Assertions.assertSame;

import io.vertx.core.Context;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** One poller notices every departure in the process, so one bad moment must not stop it. */
class PollerTest extends VertxFixture {
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aWatchIsAskedAgainAfterAFullHeap(boolean onAContext) throws InterruptedException {
        Error full = new OutOfMemoryError("Java heap space");
        AtomicBoolean recovered = new AtomicBoolean();
        BooleanSupplier condition = () -> {
            if (!recovered.getAndSet(true)) {
                throw full;
            }
            return true;
        };
        CountDownLatch noticed = new CountDownLatch(1);
        Context context = eventLoop();

        on(
                context,
                () -> Poller.FLAGS.when(onAContext ? Origin.current() : Origin.NOWHERE, condition, noticed::countDown));

        assertSame(full, next(reported));
        await(noticed);
    }
}
