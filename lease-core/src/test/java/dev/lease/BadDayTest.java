package dev.lease;

import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.fixtures.ChildJvm;
import dev.lease.spi.Binding;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What only a JVM of its own can show: a full heap, a full stack, a first timer, and a shutdown. */
@Tag("slow")
class BadDayTest {
    @TempDir
    Path scratch;

    @ParameterizedTest
    @ValueSource(strings = {"-XX:+UseG1GC", "-XX:+UseSerialGC"})
    void l10_deadlinesThatPassWhileTheHeapIsFullAreAllToldOnce(String collector) throws Exception {
        assertTrue(ChildJvm.run(scratch, FullHeap.class, "-Xmx16m", collector).contains("survived"));
    }

    @Test
    void l10_armingAndEndingAtTheEndOfTheStackBreakNothing() throws Exception {
        assertTrue(ChildJvm.run(scratch, FullStack.class, "-Xss256k").contains("survived"));
    }

    @Test
    void l10_timerThreadsTakeNothingFromWhoeverArmedFirst() throws Exception {
        assertTrue(ChildJvm.run(scratch, FirstToArm.class).contains("survived"));
    }

    @Test
    void l9_anErrorIsShownAfterLoggingHasShutDown() throws Exception {
        assertTrue(ChildJvm.run(scratch, LateError.class).contains("could not flush"));
    }

    @Test
    void l9_anErrorIsShownWhenTheHandlerThrowsAndWhenItCannotDescribeItself() throws Exception {
        String shown = ChildJvm.run(scratch, BrokenHandler.class);
        for (String expected : List.of("the original", "the handler's own", Unprintable.class.getName())) {
            assertTrue(shown.contains(expected), shown);
        }
    }

    @Test
    void l9_anErrorIsShownWhenTheHandlerReportsItAgainWithoutEnd() throws Exception {
        String shown = ChildJvm.run(scratch, CircularHandler.class, "-Xss512k");
        assertTrue(shown.contains("going round"), shown);
        assertTrue(shown.contains("WARNING: the logger still works"), shown);
    }

    @Test
    void l10_aListenerThatBlocksAfterTheHeapWasFullDelaysNoOtherDeadline() throws Exception {
        assertTrue(ChildJvm.run(scratch, BlockedAfterFullHeap.class, "-Xmx16m", "-XX:+UseSerialGC")
                .contains("survived"));
    }

    @Test
    void l10_aTaskThatNeedsNoHeapToBlockDoesNotTakeTheLastThread() throws Exception {
        assertTrue(ChildJvm.run(scratch, BlockedInFullHeap.class, "-Xmx16m", "-XX:+UseSerialGC")
                .contains("survived"));
    }

    @Test
    void l10_aWaitUnderAGraceNeedsNoTimerThread() throws Exception {
        assertTrue(ChildJvm.run(scratch, AllThreadsBlocked.class).contains("survived"));
    }

    private static void blockOn(CountDownLatch latch) {
        try {
            latch.await();
        } catch (InterruptedException e) {
            throw new AssertionError(e);
        }
    }

    private static void awaitADeadline() throws InterruptedException {
        CountDownLatch fired = new CountDownLatch(1);
        Lease.background().withTimeout(ofMillis(5)).onEnd(ending -> fired.countDown());
        check(fired.await(20, TimeUnit.SECONDS), "a new deadline did not fire");
    }

    private static void check(boolean holds, String what) {
        if (!holds) {
            throw new AssertionError(what);
        }
    }

    static final class FullHeap {
        private static final int LEASES = 60;
        private static Object[] ballast;

        public static void main(String[] args) throws Exception {
            LeaseErrors.setHandler(error -> {});
            awaitADeadline();
            for (int round = 0; round < 2; round++) {
                AtomicIntegerArray told = new AtomicIntegerArray(2 * LEASES);
                CountDownLatch all = new CountDownLatch(2 * LEASES);
                for (int i = 0; i < LEASES; i++) {
                    int slot = 2 * i;
                    Runnable listener = () -> count(told, slot, all);
                    Runnable consumer = () -> count(told, slot + 1, all);
                    Lease lease = Lease.background().withTimeout(ofMillis(100 + 10 * i));
                    lease.withGrace(ofMillis(1)).withCancel().onEnd(ending -> listener.run());
                    Binding.owning(lease.withCancel(), ended -> consumer.run()).start();
                }
                count(new AtomicIntegerArray(1), 0, new CountDownLatch(1));
                fillFor(700);
                check(all.await(20, TimeUnit.SECONDS), all.getCount() + " were not told");
                for (int i = 0; i < told.length(); i++) {
                    check(told.get(i) == 1, "told " + told.get(i) + " times");
                }
                awaitADeadline();
            }
            System.out.println("survived");
        }

        private static void count(AtomicIntegerArray told, int slot, CountDownLatch all) {
            told.incrementAndGet(slot);
            all.countDown();
        }

        private static void fillFor(long millis) {
            long end = System.nanoTime() + millis * 1_000_000;
            LockSupport.parkNanos(1); // links the call while there is room
            for (int size = 1 << 16; System.nanoTime() - end < 0; ) {
                try {
                    Object[] more = new Object[size];
                    more[0] = ballast;
                    ballast = more;
                } catch (OutOfMemoryError full) {
                    size = Math.max(1, size / 16);
                    LockSupport.parkNanos(size == 1 ? 10_000_000 : 0);
                }
            }
            ballast = null;
        }
    }

    static final class BlockedAfterFullHeap {
        public static void main(String[] args) throws Exception {
            LeaseErrors.setHandler(error -> {});
            CountDownLatch second = new CountDownLatch(1);
            Lease.background().withTimeout(ofMillis(500)).onEnd(ending -> blockOn(second));
            Lease.background().withTimeout(ofMillis(1200)).onEnd(ending -> second.countDown());
            FullHeap.fillFor(1000);
            check(second.await(20, TimeUnit.SECONDS), "the second deadline did not fire");
            System.out.println("survived");
        }
    }

    static final class BlockedInFullHeap {
        public static void main(String[] args) throws Exception {
            CountDownLatch second = new CountDownLatch(1);
            Runnable block = () -> {
                do {
                    LockSupport.parkNanos(1);
                } while (second.getCount() > 0 && Thread.currentThread().isDaemon());
            };
            block.run(); // links its calls while there is room
            LeaseClock.system().schedule(System.nanoTime() + 600_000_000, block);
            LeaseClock.system().schedule(System.nanoTime() + 1_000_000_000, second::countDown);
            FullHeap.fillFor(900);
            check(second.await(20, TimeUnit.SECONDS), "the second task did not run");
            System.out.println("survived");
        }
    }

    static final class AllThreadsBlocked {
        private static final int RUNNERS = 64;

        public static void main(String[] args) throws Exception {
            CountDownLatch blocked = new CountDownLatch(RUNNERS);
            for (int i = 0; i < RUNNERS; i++) {
                LeaseClock.system().schedule(System.nanoTime(), () -> {
                    blocked.countDown();
                    blockOn(new CountDownLatch(1));
                });
            }
            blockOn(blocked);
            for (int depth : new int[] {1, 200}) {
                CancellableLease request = Lease.background().withCancel();
                Lease cleanUp = Lease.background().withCancel().linkedTo(request.withGrace(ofMillis(20)));
                for (int i = 0; i < depth; i++) {
                    cleanUp = cleanUp.withCancel();
                }
                FutureTask<Ending> wait = new FutureTask<>(cleanUp::await);
                Thread waiter = new Thread(wait);
                waiter.setDaemon(true);
                waiter.start();
                while (LockSupport.getBlocker(waiter) == null) {
                    LockSupport.parkNanos(1_000_000);
                }
                request.cancel();
                check(wait.get(20, TimeUnit.SECONDS).originatedAt(request), "the wait saw another ending");
            }
            System.out.println("survived");
        }
    }

    static final class CircularHandler {
        public static void main(String[] args) {
            Locale.setDefault(Locale.ROOT);
            LeaseErrors.setHandler(LeaseErrors::report);
            LeaseErrors.report(new Exception("going round"));
            System.getLogger("application").log(System.Logger.Level.WARNING, "the logger still works");
        }
    }

    static final class FullStack {
        private static final int DEPTHS = 400;
        private static final AtomicInteger TOLD = new AtomicInteger();
        private static final Consumer<Ending> LISTENER = ending -> TOLD.incrementAndGet();
        private static final Duration SOON = ofMillis(50);
        private static int armed;
        private static int tried;

        public static void main(String[] args) throws Exception {
            LeaseErrors.setHandler(error -> {});
            Lease.background().withTimeout(Duration.ZERO).onEnd(ending -> {});
            check(TOLD.get() == 0 && SOON.toNanos() > 0, "this class is initialized while there is room");
            atEveryDepth(() -> {
                Lease.background().withTimeout(SOON).onEnd(LISTENER);
                armed++;
            });
            awaitADeadline();
            long giveUp = System.nanoTime() + 20_000_000_000L;
            while (TOLD.get() < armed) {
                check(System.nanoTime() - giveUp < 0, TOLD + " of " + armed + " deadlines fired");
                LockSupport.parkNanos(1_000_000);
            }
            check(armed > 0 && armed < DEPTHS, armed + " were armed, so the stack's end was not met");

            List<CancellableLease> leases = new ArrayList<>();
            for (int i = 0; i < DEPTHS; i++) {
                leases.add(Lease.background().withTimeout(ofHours(1)));
                leases.get(i).withCancel().onEnd(LISTENER);
            }
            tried = 0;
            atEveryDepth(() -> leases.get(tried - 1).cancel());
            leases.forEach(CancellableLease::close);
            awaitADeadline();
            AtomicInteger reported = new AtomicInteger();
            LeaseErrors.setHandler(error -> reported.incrementAndGet());
            LeaseErrors.report(new Exception());
            check(reported.get() > 0, "errors are not reported");
            System.out.println("survived");
        }

        /** Overflows the stack, and tries the action at each depth on the way back. */
        @SuppressWarnings("InfiniteRecursion")
        private static void atEveryDepth(Runnable action) {
            try {
                atEveryDepth(action);
            } catch (StackOverflowError expected) {
                // This is the deepest frame.
            }
            if (tried < DEPTHS) {
                tried++;
                try {
                    action.run();
                } catch (StackOverflowError expected) {
                    // The caller has been told that it failed.
                }
            }
        }
    }

    static final class FirstToArm {
        @SuppressWarnings("ThreadPriorityCheck")
        public static void main(String[] args) throws Exception {
            ThreadGroup batch = new ThreadGroup("batch");
            batch.setMaxPriority(Thread.MIN_PRIORITY);
            WeakReference<ClassLoader> loader = runPlugin(batch);
            CompletableFuture<Thread> timer = new CompletableFuture<>();
            LeaseClock.system().schedule(System.nanoTime(), () -> {
                Thread self = Thread.currentThread();
                timer.complete(batch.parentOf(self.getThreadGroup()) ? null : self);
            });
            Thread thread = timer.get(20, TimeUnit.SECONDS);
            check(thread != null && thread.getPriority() == Thread.NORM_PRIORITY, "a group or priority was inherited");
            for (int i = 0; i < 200 && !loader.refersTo(null); i++) {
                System.gc();
                LockSupport.parkNanos(10_000_000); // a joined thread is still a root until it has left the JVM
            }
            check(loader.refersTo(null), "the plug-in's loader is kept");
            System.out.println("survived");
        }

        private static WeakReference<ClassLoader> runPlugin(ThreadGroup group) throws Exception {
            URL[] tests = {Plugin.class.getProtectionDomain().getCodeSource().getLocation()};
            try (URLClassLoader loader = new URLClassLoader(tests) {
                {
                    findClass(Plugin.class.getName());
                }
            }) {
                Runnable plugin = loader.loadClass(Plugin.class.getName())
                        .asSubclass(Runnable.class)
                        .getConstructor()
                        .newInstance();
                Thread thread = new Thread(group, plugin);
                thread.setContextClassLoader(loader);
                thread.start();
                thread.join();
                Lease.background().withTimeout(ofHours(1)).onEnd(ending -> {}); // keeps that first thread alive
                return new WeakReference<>(loader);
            }
        }
    }

    public static final class Plugin implements Runnable {
        @Override
        public void run() {
            try (CancellableLease lease = Lease.background().withTimeout(ofHours(1))) {
                lease.onEnd(ending -> {});
            }
        }
    }

    static final class LateError {
        public static void main(String[] args) {
            java.util.logging.Logger root = java.util.logging.Logger.getLogger("");
            root.info("starting");
            Runtime.getRuntime().addShutdownHook(new Thread(() -> {
                while (root.getHandlers().length > 0) {
                    LockSupport.parkNanos(1_000_000);
                }
                LeaseErrors.report(new IllegalStateException("could not flush"));
            }));
        }
    }

    static final class BrokenHandler {
        public static void main(String[] args) {
            LeaseErrors.report(new Unprintable());
            LeaseErrors.setHandler(error -> {
                throw new IllegalStateException("the handler's own");
            });
            LeaseErrors.report(new Exception("the original"));
        }
    }

    @SuppressWarnings("serial")
    static final class Unprintable extends Exception {
        @Override
        public String getMessage() {
            throw new UnsupportedOperationException();
        }
    }
}
