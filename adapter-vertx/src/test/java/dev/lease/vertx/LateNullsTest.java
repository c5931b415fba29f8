package dev.lease.vertx;

import static dev.lease.fixtures.Waits.next;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.LeaseEndedException;
import io.vertx.core.Future;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** A discard hook is given a late null, but need not expect one. */
class LateNullsTest extends VertxFixture {
    @Test
    void aHookThatTripsOverALateNullIsNotReported() {
        List<String> given = new ArrayList<>();
        Consumer<String> hook = late -> {
            given.add(String.valueOf(late));
            Objects.requireNonNull(late);
        };
        Future<String> nothing = Future.succeededFuture();
        root.cancel();

        VertxLeases.bind(root, nothing, () -> {}, hook);
        assertThrows(LeaseEndedException.class, () -> VertxLeases.await(root, nothing, () -> {}, hook));

        assertEquals(List.of("null", "null"), given);
        assertEquals(List.of(), List.copyOf(reported));
    }

    @Test
    void theSameErrorForAValueIsReported() throws InterruptedException {
        root.cancel();

        VertxLeases.bind(root, Future.succeededFuture("late"), () -> {}, late -> {
            throw new NullPointerException();
        });

        assertInstanceOf(NullPointerException.class, next(reported));
    }
}
