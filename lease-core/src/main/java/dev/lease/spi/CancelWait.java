package dev.lease.spi;

import dev.lease.Ending;
import dev.lease.LeaseClock;
import dev.lease.Registration;
import dev.lease.internal.timer.Repeatable;
import java.util.Collections;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Holds back the failure of a binding in a {@link Pipeline} while there are signs that a cancel is on its way to it. */
final class CancelWait implements Repeatable {
    /*
     * The signs, strongest first:
     *
     *   1. The adapter sees something downstream that has been cancelled.
     *   2. A binding that is known to enclose this one is over.
     *   3. A binding that may enclose this one has posted a notice under the same ending. If it saw its cancel leave for
     *      another thread, that is for every binding but those further out. If it may be the outermost, that is for
     *      those that were subscribed after a hop, which loses the enclosure.
     *
     * A wrong guess delays a failure, and a missed one lets it stray. So a guess gets the shorter wait, and a binding that
     * shows no sign is failed at once. Waits follow the system clock, since it is a real thread that carries the cancel.
     */

    private static final long LONGEST = TimeUnit.MILLISECONDS.toNanos(500);
    private static final long ON_A_GUESS = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long UNTIL_NEXT_LOOK = TimeUnit.MILLISECONDS.toNanos(10);

    private static final class Notice {
        final long until;
        final boolean forAll;
        final boolean forThoseAfterAHop;

        Notice(long until, boolean forAll, boolean forThoseAfterAHop) {
            this.until = until;
            this.forAll = forAll;
            this.forThoseAfterAHop = forThoseAfterAHop;
        }
    }

    private static final Map<Ending, Notice> NOTICES = Collections.synchronizedMap(new WeakHashMap<>());

    private final Binding binding;
    private final Enclosure enclosure;
    private final Pipeline pipeline;
    private final long giveUpAt = now() + LONGEST;
    private volatile @Nullable Registration timer;
    private volatile boolean over;

    CancelWait(Binding binding, Enclosure enclosure, Pipeline pipeline) {
        this.binding = binding;
        this.enclosure = enclosure;
        this.pipeline = pipeline;
    }

    /** Waits while the signs last, and then fails the binding unless it has been cancelled. */
    @Override
    public void run() {
        long patience = Math.min(patience(binding, enclosure, pipeline), giveUpAt - now());
        if (patience > 0) {
            timer = LeaseClock.system().schedule(now() + patience, this);
            if (!binding.hasConsumer()) {
                stop();
            }
        } else {
            over = true;
            binding.fail();
        }
    }

    boolean isOver() {
        return over;
    }

    void stop() {
        Registration pending = timer;
        if (pending != null) {
            pending.remove();
        }
    }

    /** Posts a notice if the binding, whose stop action has just run, may enclose others that do not know it. */
    static void workStopped(Binding binding, Enclosure enclosure, Pipeline pipeline) {
        if (pipeline.cancelsLate()) {
            enclosure.sentCancelAway = true;
        }
        Ending ending = binding.lease().ending().orElse(null);
        if (ending == null || !enclosure.entered) {
            return;
        }
        enclosure.mayBeOutermost = (binding.ownsLease() && ending.originatedAt(binding.lease()))
                || (binding.hasConsumer()
                        && !binding.isEnclosureStopped()
                        && pipeline.downstream() != Pipeline.Downstream.OPERATORS_AFTER_HOP);
        if (enclosure.sentCancelAway || enclosure.mayBeOutermost) {
            NOTICES.merge(
                    ending,
                    new Notice(now() + ON_A_GUESS, enclosure.sentCancelAway, enclosure.mayBeOutermost),
                    (before, next) -> new Notice(
                            next.until,
                            before.forAll || next.forAll,
                            before.forThoseAfterAHop || next.forThoseAfterAHop));
        }
    }

    /** How many nanoseconds the failure should wait before this is asked again; not positive if it should not. */
    static long patience(Binding binding, Enclosure enclosure, Pipeline pipeline) {
        Pipeline.Downstream downstream = pipeline.downstream();
        if (downstream == Pipeline.Downstream.FINAL) {
            return 0;
        }
        if (downstream == Pipeline.Downstream.CANCELLING) {
            return LONGEST;
        }
        long longest = 0;
        boolean subscribing = false;
        for (Enclosure around : enclosure.around()) {
            Thread subscriber = around.subscriber;
            if (isWaiting(subscriber)) {
                return 0; // it may be waiting for this very failure, in a blocking getter
            }
            subscribing |= subscriber != null;
            longest = Math.max(longest, patienceWith(around));
        }
        Notice notice = NOTICES.get(binding.lease().ending().orElseThrow());
        if (notice != null
                && ((notice.forAll && !enclosure.sentCancelAway)
                        || (downstream == Pipeline.Downstream.OPERATORS_AFTER_HOP
                                && notice.forThoseAfterAHop
                                && !enclosure.mayBeOutermost))) {
            longest = Math.max(longest, notice.until - now());
        }
        return subscribing ? Math.min(longest, UNTIL_NEXT_LOOK) : longest;
    }

    /** Work that has finished may have cancelled a part of itself on the way, as a zip does when a branch fails. */
    private static long patienceWith(Enclosure around) {
        long whole = around.doomed ? LONGEST : ON_A_GUESS;
        Binding outer = around.binding;
        if (outer != null && outer.isOpen()) {
            return 0;
        }
        long overAt = around.overAt;
        return overAt == 0 ? whole : overAt + whole - now();
    }

    private static boolean isWaiting(@Nullable Thread thread) {
        Thread.State state = thread == null ? null : thread.getState();
        return state == Thread.State.WAITING || state == Thread.State.TIMED_WAITING;
    }

    static long now() {
        return LeaseClock.system().nanoTime();
    }
}
