package dev.lease.jdk;

import static dev.lease.fixtures.Waits.await;
import static dev.lease.jdk.Outcomes.assertFailsAs;
import static dev.lease.jdk.Outcomes.inThread;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.LeaseTask;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

@ExtendWith(LeaseExtension.class)
class LeaseBlockingTest {
    private static final Duration SECOND = Duration.ofSeconds(1);

    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final AtomicInteger closes = new AtomicInteger();

    @Test
    void theDeadlineInterruptsAWaitThatKnowsNoLease(Lease parent, ManualClock clock) {
        Future<?> call = inThread(() ->
                        LeaseBlocking.callInterruptibly(parent, SECOND, lease -> new LinkedBlockingQueue<>().take()))
                .blocked();
        clock.advance(SECOND);
        assertInstanceOf(
                InterruptedException.class,
                assertFailsAs(Reason.TIMED_OUT, call).getSuppressed()[0]);
    }

    @Test
    void aTaskThatSwallowsTheInterruptDoesNotSucceed(CancellableLease parent) {
        List<String> discarded = new ArrayList<>();
        assertThrows(
                LeaseCancelledException.class,
                () -> LeaseBlocking.callInterruptibly(
                        parent,
                        lease -> {
                            parent.cancel();
                            return "interrupted: " + Thread.interrupted();
                        },
                        discarded::add));
        assertEquals(List.of("interrupted: true"), discarded);
    }

    @Test
    void anInterruptThatWasThereBeforeIsKept(CancellableLease parent) {
        // Once with the flag clear, which also loads every class: PIT clears the flag when it instruments one.
        CancellableLease first = parent.withCancel();
        assertThrows(
                LeaseCancelledException.class, () -> LeaseBlocking.callInterruptibly(first, lease -> first.cancel()));
        assertFalse(Thread.interrupted());

        Thread.currentThread().interrupt();
        assertThrows(
                LeaseCancelledException.class, () -> LeaseBlocking.callInterruptibly(parent, lease -> parent.cancel()));
        assertTrue(Thread.interrupted());
    }

    @Test
    void anInterruptClosesASharedChannelAndReadsAsTheEnding(CancellableLease parent, @TempDir Path folder)
            throws Exception {
        try (FileChannel shared = FileChannel.open(Files.createFile(folder.resolve("file")))) {
            Exception ended = assertThrows(
                    LeaseCancelledException.class,
                    () -> LeaseBlocking.callInterruptibly(parent, lease -> parent.cancel() && shared.size() == 0));
            assertInstanceOf(ClosedByInterruptException.class, ended.getSuppressed()[0]);
            assertFalse(shared.isOpen());
            assertFalse(Thread.interrupted());
        }
    }

    @Test
    void anErrorIsNeverHiddenBehindTheEnding(CancellableLease parent) {
        assertThrows(
                StackOverflowError.class,
                () -> LeaseBlocking.callInterruptibly(parent, lease -> {
                    parent.cancel();
                    throw new StackOverflowError();
                }));
    }

    @Test
    void closingWakesAPlatformThreadFromASocketRead(CancellableLease parent) throws Exception {
        InetAddress loopback = InetAddress.getLoopbackAddress();
        try (ServerSocket server = new ServerSocket(0, 1, loopback);
                Socket client = new Socket(loopback, server.getLocalPort());
                Socket peer = server.accept()) {
            CountDownLatch reading = new CountDownLatch(1);
            InputStream input = client.getInputStream();
            Future<Integer> read = inThread(() -> LeaseBlocking.callClosing(parent, client, lease -> {
                reading.countDown();
                return input.read();
            }));
            await(reading);
            parent.cancel();

            assertInstanceOf(
                    SocketException.class, assertFailsAs(Reason.CANCELLED, read).getSuppressed()[0]);
            assertEquals(-1, peer.getInputStream().read());
        }
    }

    @Test
    void theResourceIsClosedOnlyIfTheLeaseWins(CancellableLease parent) throws Exception {
        assertEquals("value", LeaseBlocking.callClosing(parent, closes::incrementAndGet, lease -> "value"));
        assertThrows(
                IOException.class,
                () -> LeaseBlocking.callClosing(parent, closes::incrementAndGet, lease -> {
                    throw new IOException();
                }));
        parent.cancel();
        assertEquals(0, closes.get());

        assertThrows(
                LeaseCancelledException.class,
                () -> LeaseBlocking.callClosing(parent, closes::incrementAndGet, lease -> closes.addAndGet(100)));
        assertEquals(1, closes.get());
    }

    @Test
    void closeOnEndClosesOnceUnlessWithdrawnAndReportsAFailure(CancellableLease lease) throws Exception {
        IOException failure = new IOException();
        LeaseBlocking.closeOnEnd(lease, () -> {
            throw failure;
        });
        LeaseBlocking.closeOnEnd(lease, closes::incrementAndGet);
        LeaseBlocking.closeOnEnd(lease, () -> closes.addAndGet(100)).remove();
        lease.close();
        assertEquals(1, closes.get());
        assertSame(failure, reported.take());
    }

    @Test
    void aLateNullIsDiscardedLikeAnyValue(CancellableLease lease) {
        AtomicInteger discards = new AtomicInteger();
        LeaseTask<Void> late = own -> {
            lease.cancel();
            return null;
        };
        assertThrows(
                LeaseCancelledException.class,
                () -> LeaseBlocking.callInterruptibly(lease, late, nothing -> discards.incrementAndGet()));
        assertEquals(1, discards.get());
    }

    @Test
    void aHookNeedNotExpectALateNull(CancellableLease lease) {
        LeaseTask<String> late = own -> {
            lease.cancel();
            return null;
        };
        assertThrows(
                LeaseCancelledException.class,
                () -> LeaseBlocking.callInterruptibly(lease, late, Objects::requireNonNull));
        assertEquals(List.of(), reported.takeAll());
    }
}
