package dev.lease;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.fixtures.ChildJvm;
import dev.lease.fixtures.Waits;
import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SystemClockTest {
    @Test
    void l7_aDeadlineFiresNoEarlierThanItIsDue() throws Exception {
        for (int millis = 1; millis < 80; millis += 13) {
            try (CancellableLease lease = Lease.background().withTimeout(Duration.ofMillis(millis))) {
                CompletableFuture<Long> firedAt = new CompletableFuture<>();
                lease.withCancel().onEnd(ending -> firedAt.complete(System.nanoTime()));
                assertTrue(firedAt.get() - lease.deadline().orElseThrow().nanoTime() >= 0);
                assertEquals(Reason.TIMED_OUT, lease.await().reason());
            }
        }
    }

    @Test
    @Tag("slow")
    void l10_timerThreadsAreNamedDaemonsThatInheritNothing(@TempDir Path scratch) throws Exception {
        assertEquals(
                "lease-timer daemon=true inherited=null",
                ChildJvm.run(scratch, FirstTimer.class).strip());
    }

    /** Also leaves a timer pending, which must not keep the JVM alive. */
    static final class FirstTimer {
        private static final ThreadLocal<String> SECRET = new InheritableThreadLocal<>();

        private FirstTimer() {}

        public static void main(String[] args) {
            SECRET.set("secret");
            Lease.background().withTimeout(Duration.ofDays(1)).onEnd(ending -> {});
            CompletableFuture<String> seen = new CompletableFuture<>();
            LeaseClock.system().schedule(System.nanoTime(), () -> {
                Thread thread = Thread.currentThread();
                seen.complete(thread.getName().replaceAll("-\\d+", "") + " daemon=" + thread.isDaemon() + " inherited="
                        + SECRET.get());
            });
            System.out.println(seen.join());
        }
    }

    @Test
    @Tag("slow")
    void l10_onceIdleNothingKeepsADiscardedClassLoaderAlive() throws Exception {
        Reference<ClassLoader> loader = useAndDiscardACopyOfTheLibrary();
        Waits.until("the loader is collected", () -> {
            LockSupport.parkNanos(200_000_000);
            System.gc();
            return loader.refersTo(null);
        });
    }

    private static Reference<ClassLoader> useAndDiscardACopyOfTheLibrary() throws Exception {
        URL[] path = {
            ChildJvm.location(Lease.class).toUri().toURL(),
            ChildJvm.location(Use.class).toUri().toURL()
        };
        try (URLClassLoader loader = new URLClassLoader(path, ClassLoader.getPlatformClassLoader())) {
            ((Runnable) loader.loadClass(Use.class.getName()).getConstructor().newInstance()).run();
            return new WeakReference<>(loader);
        }
    }

    public static final class Use implements Runnable {
        @Override
        public void run() {
            try (CancellableLease distant = Lease.background().withTimeout(Duration.ofDays(1))) {
                distant.onEnd(ending -> {});
                CompletableFuture<Ending> expired = new CompletableFuture<>();
                distant.withTimeout(Duration.ofMillis(20)).onEnd(expired::complete);
                distant.run(expired::join);
            }
        }
    }
}
