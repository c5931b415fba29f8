package dev.lease.internal.tree;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import dev.lease.jdk.LeaseBlocking;
import dev.lease.spi.Binding;
import dev.lease.spi.Cancellations;
import dev.lease.tck.LeaseExtension;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Endings that cause endings, on a stack that recursion would overflow after a few hundred. */
@ExtendWith({LeaseExtension.class, ReportedErrors.class})
class CascadeTest {
    private static final int LINKS = 100_000;

    private final List<CancellableLease> leases = new ArrayList<>();
    private final AtomicInteger heard = new AtomicInteger();

    private static void onASmallStack(Runnable body) throws Exception {
        FutureTask<Boolean> task = new FutureTask<>(body, true);
        new Thread(null, task, "small stack", 256 * 1024).start();
        assertTrue(task.get(60, TimeUnit.SECONDS));
    }

    private void makeLeases(Lease root, int count) {
        for (int i = 0; i <= count; i++) {
            leases.add(root.withCancel());
        }
    }

    @Test
    void l12_throughListenersWithTheRulesHoldingAtEveryLink(Lease root) throws Exception {
        makeLeases(root, LINKS);
        for (int i = 0; i < LINKS; i++) {
            CancellableLease next = leases.get(i + 1);
            Lease belowNext = next.withCancel();
            StringBuilder order = new StringBuilder();
            Lease lease = leases.get(i);
            lease.withCancel().onEnd(ending -> heard.addAndGet(order.toString().equals("ab") ? 1 : 0));
            lease.onEnd(ending -> order.append(next.cancel() && !belowNext.isActive() ? "a" : "unseen"));
            lease.onEnd(ending -> order.append("b"));
        }
        onASmallStack(leases.get(0)::cancel);
        assertEquals(LINKS, heard.get());
    }

    @Test
    void l12_throughCloseOnEnd(Lease root) throws Exception {
        makeLeases(root, LINKS);
        for (int i = 0; i < LINKS; i++) {
            LeaseBlocking.closeOnEnd(leases.get(i), leases.get(i + 1));
        }
        onASmallStack(leases.get(0)::cancel);
        assertFalse(leases.get(LINKS).isActive());
    }

    @Test
    void l12_throughConsumersOfBindings(Lease root) throws Exception {
        makeLeases(root, LINKS);
        for (int i = 0; i < LINKS; i++) {
            CancellableLease next = leases.get(i + 1);
            Binding.observing(leases.get(i), ended -> next.cancel()).start();
        }
        onASmallStack(leases.get(0)::cancel);
        assertFalse(leases.get(LINKS).isActive());
    }

    @ParameterizedTest
    @CsvSource({"true, true", "true, false", "false, true", "false, false"})
    void l12_throughStopActions(boolean owning, boolean byTheLease, CancellableLease root) throws Exception {
        List<Binding> bindings = new ArrayList<>();
        for (int i = 0; i < LINKS; i++) {
            Binding binding =
                    owning ? Binding.owning(root.withCancel(), ended -> {}) : Binding.observing(root, ended -> {});
            int next = i + 1;
            binding.start();
            binding.onStop(() -> {
                heard.incrementAndGet();
                if (next < LINKS) {
                    bindings.get(next).cancel();
                }
            });
            bindings.add(binding);
        }
        onASmallStack(byTheLease ? root::cancel : bindings.get(0)::cancel);
        Waits.until("all are stopped", () -> heard.get() == LINKS);
    }

    @Test
    void l12_throughConsumersThatFinishTheNextBinding(CancellableLease root) throws Exception {
        List<Binding> bindings = new ArrayList<>();
        for (int i = 0; i < LINKS; i++) {
            int next = Math.min(i + 1, LINKS - 1);
            bindings.add(Binding.observing(root, ended -> {
                heard.incrementAndGet();
                bindings.get(next).finish();
            }));
            bindings.get(i).start();
        }
        onASmallStack(root::cancel);
        Waits.until("all are failed", () -> heard.get() == LINKS);
    }

    @Test
    void aShallowCallHasRunItsListenersWhenItReturns(Lease root) {
        makeLeases(root, Cascade.MAX_DEPTH - 1);
        List<Integer> returned = new ArrayList<>();
        for (int i = 0; i < Cascade.MAX_DEPTH; i++) {
            int link = i;
            leases.get(i).onEnd(ending -> {
                leases.get(Math.min(link + 1, Cascade.MAX_DEPTH - 1)).cancel();
                returned.add(0, link);
            });
        }
        leases.get(0).cancel();
        assertEquals(IntStream.range(0, Cascade.MAX_DEPTH).boxed().toList(), returned);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 10, 200})
    void listenersCanWaitForLaterOnesIfTheySaySo(int waiters, CancellableLease root) throws Exception {
        CountDownLatch last = new CountDownLatch(1);
        for (int i = 0; i < waiters; i++) {
            root.onEnd(ending -> {
                assertTrue(Cancellations.runRemainingListeners());
                Waits.pass(last);
                heard.incrementAndGet();
            });
        }
        root.withCancel().onEnd(ending -> last.countDown());
        assertFalse(Cancellations.runRemainingListeners());
        onASmallStack(root::cancel);
        Waits.until("all have returned", () -> heard.get() == waiters);
    }
}
