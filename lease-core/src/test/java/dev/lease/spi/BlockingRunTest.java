package dev.lease.spi;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assertions.fail;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseTask;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.RejectedExecutionException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

@ExtendWith(LeaseExtension.class)
class BlockingRunTest {
    @RegisterExtension
    final ReportedErrors reported = new ReportedErrors();

    private final List<String> log = new ArrayList<>();
    private Binding binding;

    private BlockingRun<String> runOf(Lease parent, LeaseTask<String> task) {
        binding = Binding.owning(parent.withCancel(), ended -> log.add("ended"));
        assertTrue(binding.start());
        return new BlockingRun<>(binding, task, new BlockingRun.Receiver<>() {
            @Override
            public void succeeded(String value) {
                log.add("succeeded " + value);
            }

            @Override
            public void failed(Throwable error) {
                log.add("failed " + error.getMessage());
            }

            @Override
            public void discarded(String value) {
                log.add("discarded " + value);
            }
        });
    }

    private BlockingRun<String> queued(Lease parent, LeaseTask<String> task) {
        BlockingRun<String> run = runOf(parent, task);
        run.submit(self -> () -> log.add("withdrawn"));
        return run;
    }

    @Test
    void runsOnceWithItsLeaseCurrent(Lease root) {
        BlockingRun<String> run = queued(root, lease -> String.valueOf(lease == Lease.current() && lease != root));
        run.run();
        run.run();
        assertEquals(List.of("succeeded true"), log);
        assertSame(Lease.background(), Lease.current());
    }

    @Test
    void aQueuedRunIsWithdrawnAndNeverStarts(CancellableLease root) {
        BlockingRun<String> run = queued(root, lease -> fail());
        root.cancel();
        run.run();
        assertEquals(List.of("withdrawn", "ended"), log);
    }

    @Test
    void anEndDuringSubmissionStillWithdrawsIt(CancellableLease root) {
        runOf(root, lease -> fail()).submit(self -> {
            root.cancel();
            return () -> log.add("withdrawn");
        });
        assertEquals(List.of("ended", "withdrawn"), log);
    }

    @Test
    void aStartedRunIsNotWithdrawnAndItsLateNullIsDiscarded(CancellableLease root) {
        queued(root, lease -> root.cancel() ? null : "").run();
        assertEquals(List.of("ended", "discarded null"), log);
    }

    @Test
    void aRefusalIsTheFailure(Lease root) {
        runOf(root, lease -> fail()).submit(self -> {
            throw new RejectedExecutionException("full");
        });
        assertEquals(List.of("failed full"), log);
        assertFalse(binding.lease().isActive());
    }

    @Test
    void onlyAnUnprovokedLateErrorIsReported(Lease root) throws Exception {
        IOException unrelated = new IOException();
        for (Exception error : List.of(new InterruptedException(), unrelated)) {
            queued(root, lease -> {
                        binding.cancel();
                        throw error;
                    })
                    .run();
        }
        assertSame(unrelated, reported.take());
        assertEquals(List.of(), log);
    }

    @Test
    void aCloseThatFailsAsTheTaskStopsIsReported(CancellableLease root) throws Exception {
        IOException first = new IOException();
        IOException second = new IOException();
        queued(root, lease -> {
                    try (AutoCloseable outer = failingWith(second);
                            AutoCloseable inner = failingWith(first);
                            AutoCloseable provoked = failingWith(new InterruptedException())) {
                        root.cancel();
                        return lease.ensureActive().toString();
                    }
                })
                .run();
        assertSame(first, reported.take());
        assertEquals(List.of(second), List.of(first.getSuppressed()));
        assertEquals(List.of("ended"), log);
    }

    private static AutoCloseable failingWith(Exception failure) {
        return () -> {
            throw failure;
        };
    }

    @Test
    void anInterruptOnRequestReachesTheTaskAndNothingAfterIt(Lease root) {
        BlockingRun<String> run =
                queued(root, lease -> String.valueOf(Thread.currentThread().isInterrupted()));
        run.interrupt();
        run.run();
        run.interrupt();
        assertEquals(List.of("succeeded true"), log);
        assertFalse(Thread.interrupted());
    }
}
