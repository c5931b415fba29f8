package dev.lease.examples.adapter;

import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.SettableFuture;
import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.tck.LeaseExtension;
import dev.lease.tck.Tck;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.extension.ExtendWith;

class GuavaAdapterTest {
    @TestFactory
    Stream<DynamicTest> theBridgesNestInOneAnother() {
        return Tck.matrix(List.of(new GuavaDriver(), new GuavaBlockingDriver(), new FlowDriver()));
    }

    // snippet: adapter-extension
    @Test
    @ExtendWith(LeaseExtension.class)
    void failsAtTheDeadline(Lease lease, ManualClock clock) {
        try (CancellableLease request = lease.withTimeout(Duration.ofSeconds(5))) {
            var result = GuavaLeases.defer(request, child -> SettableFuture.create(), value -> {});

            clock.advance(Duration.ofSeconds(5));

            var failure = assertThrows(ExecutionException.class, () -> Futures.getDone(result));
            assertInstanceOf(DeadlineExceededException.class, failure.getCause());
        }
    }
    // end snippet
}
