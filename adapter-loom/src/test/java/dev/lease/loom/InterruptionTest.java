package dev.lease.loom;

import static dev.lease.loom.Work.after;
import static dev.lease.loom.Work.assertCancelled;
import static dev.lease.loom.Work.untilInterrupted;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.LeaseTask;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@ExtendWith(LeaseExtension.class)
class InterruptionTest {
    private static final Duration SECOND = Duration.ofSeconds(1);

    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final Gate started = new Gate();
    private final Gate release = new Gate();

    @Test
    void byDefaultACancelledTaskKeepsItsSocket(Lease lease) throws Exception {
        try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                Socket client = new Socket(server.getInetAddress(), server.getLocalPort());
                Socket peer = server.accept()) {
            CompletableFuture<Integer> late = new CompletableFuture<>();
            RunningTask<Integer> task = LoomLeases.start(lease, reading(client), late::complete);
            started.pass();
            task.cancel();
            peer.getOutputStream().write(7);
            assertEquals(7, late.get(30, SECONDS));
            assertFalse(client.isClosed());
        }
    }

    @Test
    void anInterruptClosesTheSocketAndItsErrorReadsAsTheEnding(Lease lease, ManualClock clock) throws Exception {
        try (ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
                Socket client = new Socket(server.getInetAddress(), server.getLocalPort());
                Socket peer = server.accept();
                Nursery<Integer> nursery = Nursery.open(lease, SECOND)) {
            nursery.spawnInterruptibly(reading(client));
            started.pass();
            clock.advance(SECOND);
            assertCancelled(Reason.TIMED_OUT, nursery.join().getFirst());
            peer.setSoTimeout(30_000);
            assertEquals(-1, peer.getInputStream().read());
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aSharedFileChannelIsClosedOnlyIfInterruptionWasAskedFor(
            boolean interruptibly, Lease lease, @TempDir Path folder) throws Exception {
        try (FileChannel shared = FileChannel.open(Files.writeString(folder.resolve("data"), "data"))) {
            LeaseTask<Integer> read = own -> {
                started.open();
                Waits.until(release::isOpen);
                return shared.read(ByteBuffer.allocate(1));
            };
            RunningTask<Integer> task =
                    interruptibly ? LoomLeases.startInterruptibly(lease, read) : LoomLeases.start(lease, read);
            started.pass();
            task.cancel();
            release.open();
            task.awaitStopped();
            assertEquals(!interruptibly, shared.isOpen());
        }
    }

    @Test
    void everyInterruptibleFormInterrupts(Lease lease) throws Exception {
        List<Function<LeaseTask<String>, Function<Lease, Callable<String>>>> forms = List.of(
                task -> parent -> LoomLeases.startInterruptibly(parent, task)::await,
                task -> parent -> LoomLeases.startInterruptibly(parent, task, late -> {})::await,
                task -> parent -> LoomLeases.startInterruptibly(parent, SECOND, task)::await,
                task -> parent -> LoomLeases.startInterruptibly(parent, SECOND, task, late -> {})::await,
                task -> parent -> () -> LoomLeases.callInterruptibly(parent, task),
                task -> parent -> () -> LoomLeases.callInterruptibly(parent, SECOND, task));
        for (var form : forms) {
            Gate running = new Gate();
            Gate interrupted = new Gate();
            CancellableLease parent = lease.withCancel();
            LeaseTask<String> task = own -> {
                assertThrows(
                        InterruptedException.class,
                        () -> untilInterrupted(running).call(own));
                interrupted.open();
                return "late";
            };
            Waiter<String> caller = new Waiter<>(form.apply(task).apply(parent));
            running.pass();
            parent.cancel();
            interrupted.pass();
            assertInstanceOf(LeaseCancelledException.class, caller.failure());
        }
    }

    @Test
    void theInterruptIsClearedBeforeTheDiscardHookRuns(Lease lease) throws Exception {
        CompletableFuture<Boolean> flagInHook = new CompletableFuture<>();
        RunningTask<String> task = LoomLeases.startInterruptibly(
                lease,
                own -> {
                    started.open();
                    Waits.until(Thread.currentThread()::isInterrupted);
                    return "late";
                },
                late -> flagInHook.complete(Thread.currentThread().isInterrupted()));
        started.pass();
        task.cancel();
        assertFalse(flagInHook.get(30, SECONDS));
    }

    @Test
    void closingTheLeaseOfAFinishedTaskDoesNotInterruptItsDependents(Lease lease) throws Exception {
        RunningTask<String> task = LoomLeases.startInterruptibly(lease, after(release, own -> "value"));
        CompletableFuture<Thread> ranOn = new CompletableFuture<>();
        CompletableFuture<Boolean> flag = task.toCompletableFuture().thenApply(value -> {
            ranOn.complete(Thread.currentThread());
            return Thread.currentThread().isInterrupted();
        });
        release.open();
        assertTrue(ranOn.get(30, SECONDS).isVirtual());
        assertFalse(flag.get(30, SECONDS));
    }

    private LeaseTask<Integer> reading(Socket socket) {
        return own -> {
            socket.setSoTimeout(30_000);
            var input = socket.getInputStream();
            started.open();
            return input.read();
        };
    }
}
