package dev.lease.stress;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Registration;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.spi.Binding;
import java.time.Duration;

/** The setting of one race: a live root on a manual clock, and what its listeners have heard. */
final class Scene {
    static final Duration TICK = Duration.ofNanos(10);

    /** More than the core walks in one go, and more children than it keeps in one list. */
    private static final int MANY = 70;

    final ManualClock clock = new ManualClock();
    final CancellableLease root = Lease.background(clock).withCancel();

    @SuppressWarnings("JdkObsolete") // a listener that wrongly ran twice could do so on two threads
    private final StringBuffer heard = new StringBuffer();

    Registration listen(Lease lease) {
        return lease.onEnd(ending -> heard.append("heard ").append(ending.reason()));
    }

    <L extends Lease> L heard(L lease) {
        listen(lease);
        return lease;
    }

    boolean hasHeard() {
        return !heard.isEmpty();
    }

    /** What was heard, followed by anything that was left on the root or the clock. */
    String outcome() {
        int left = LeaseTree.of(root).size() - 1;
        return (hasHeard() ? heard.toString() : "silent")
                + (left > 0 ? " and left " + left + " linked" : "")
                + (clock.pendingTimers() > 0 ? " and left a timer" : "");
    }

    static String reason(Lease lease) {
        return lease.ending().map(ending -> ending.reason().name()).orElse("active");
    }

    static Lease deepBelow(Lease top) {
        Lease lease = top;
        for (int i = 0; i < MANY; i++) {
            lease = lease.withCancel();
        }
        return lease;
    }

    /** Gives a parent so many children that it stripes them, and returns the one listener that is then left. */
    static Registration crowd(Lease parent) {
        Registration kept = parent.withCancel().onEnd(ending -> {});
        for (int i = 0; i < MANY; i++) {
            parent.withCancel().onEnd(ending -> {}).remove();
        }
        return kept;
    }

    static boolean start(Binding binding, Runnable stop) {
        boolean started = binding.start();
        if (started) {
            binding.onStop(stop);
        }
        return started;
    }
}
