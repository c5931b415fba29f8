package dev.lease.loom;

import dev.lease.Lease;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;

/** The child JVM of {@link PinningTest}: it cancels a nursery of sleepers, and prints what the flight recorder saw. */
final class SleepingTasks {
    private SleepingTasks() {}

    public static void main(String[] args) throws Exception {
        cancelSleepers(100); // a thread that waits for a class to be initialised is pinned by the JVM
        Path file = Path.of(args[0]);
        int count = Integer.parseInt(args[1]);
        try (Recording recording = new Recording()) {
            recording.enable("jdk.VirtualThreadPinned").withoutThreshold().withStackTrace();
            recording.start();
            // The owner is a virtual thread too, so that the waits in join() and close() are watched.
            System.out.println("cancelled " + LoomLeases.call(Lease.background(), lease -> cancelSleepers(count)));
            Thread.ofVirtual()
                    .name("in monitor")
                    .start(SleepingTasks::sleepInMonitor)
                    .join();
            Thread.ofVirtual()
                    .name("in initialiser")
                    .start(SleepsWhenInitialised::initialise)
                    .join();
            recording.dump(file);
        }
        for (RecordedEvent pin : RecordingFile.readAllEvents(file)) {
            String thread = pin.getThread().getJavaName();
            boolean entering = pin.hasField("blockingOperation")
                    && "Contended monitor enter".equals(pin.getString("blockingOperation"));
            System.out.println((entering ? "contended " : "pinned ") + thread);
            if (thread.startsWith("lease")) {
                System.out.println(pin);
            }
        }
    }

    private static long cancelSleepers(int count) throws InterruptedException {
        CountDownLatch asleep = new CountDownLatch(count);
        try (Nursery<Lease> nursery = Nursery.open(Lease.background(), Duration.ofHours(1))) {
            for (int i = 0; i < count / 2; i++) {
                nursery.spawn(lease -> {
                    asleep.countDown();
                    lease.sleep(Duration.ofMinutes(30));
                    return lease.ensureActive();
                });
                nursery.spawnInterruptibly(lease -> {
                    asleep.countDown();
                    Thread.sleep(Duration.ofMinutes(30));
                    return lease;
                });
            }
            asleep.await();
            nursery.cancel();
            return nursery.join().stream()
                    .filter(Outcome.Cancelled.class::isInstance)
                    .count();
        }
    }

    private static synchronized void sleepInMonitor() {
        nap();
    }

    private static void nap() {
        try {
            Thread.sleep(50);
        } catch (InterruptedException unexpected) {
            throw new AssertionError(unexpected);
        }
    }

    private static final class SleepsWhenInitialised {
        static {
            nap();
        }

        static void initialise() {}
    }
}
