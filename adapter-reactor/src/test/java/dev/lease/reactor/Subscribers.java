package dev.lease.reactor;

import static dev.lease.fixtures.Waits.PATIENCE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import java.util.List;
import org.reactivestreams.Publisher;
import reactor.test.subscriber.TestSubscriber;

/** Subscribes to a source and reads the outcome. */
final class Subscribers {
    private Subscribers() {}

    static <T> TestSubscriber<T> subscribe(Publisher<T> source) {
        TestSubscriber<T> subscriber = TestSubscriber.create();
        source.subscribe(subscriber);
        return subscriber;
    }

    static <T> TestSubscriber<T> subscribeWithoutDemand(Publisher<T> source) {
        TestSubscriber<T> subscriber =
                TestSubscriber.builder().initialRequest(0).build();
        source.subscribe(subscriber);
        return subscriber;
    }

    static Throwable errorOf(TestSubscriber<?> subscriber) {
        subscriber.block(PATIENCE);
        assertEquals(List.of(), subscriber.getProtocolErrors());
        return subscriber.expectTerminalError();
    }

    static void assertEndedBy(Lease lease, TestSubscriber<?> subscriber) {
        LeaseEndedException ended = assertInstanceOf(LeaseEndedException.class, errorOf(subscriber));
        assertSame(lease.ending().orElseThrow(), ended.ending());
    }

    static <T> List<T> itemsOf(TestSubscriber<T> subscriber) {
        subscriber.block(PATIENCE);
        assertTrue(subscriber.isTerminatedComplete(), () -> "ended with " + subscriber.getTerminalSignal());
        assertEquals(List.of(), subscriber.getProtocolErrors());
        return subscriber.getReceivedOnNext();
    }
}
