package dev.lease.internal.tree;

import dev.lease.LeaseClock;
import dev.lease.Reason;
import dev.lease.internal.errors.Preload;
import dev.lease.internal.timer.Stripes;
import dev.lease.internal.timer.SystemClock;
import dev.lease.internal.timer.Turnstile;
import java.lang.invoke.MethodHandles;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** A lease with no lifetime of its own: a background, a detached lease, or another lease with a value added. */
public final class View extends AbstractLease {
    public static final View BACKGROUND = new View(new Environment(SystemClock.INSTANCE), null);

    static {
        Preload.of(
                MethodHandles.lookup(),
                Reason.class,
                End.class,
                End.Timing.class,
                Node.class,
                Listener.class,
                Watch.class,
                Sweep.class);
        Preload.of(
                MethodHandles.lookup(),
                Ambient.class,
                Stripes.class,
                Turnstile.class,
                Thread.State.class,
                TimeUnit.class,
                LockSupport.class);
        Messages.preload();
    }

    private final @Nullable Node lifetime;

    View(Environment environment, @Nullable Node lifetime) {
        super(environment);
        this.lifetime = lifetime;
    }

    public static View background(LeaseClock clock) {
        return clock == SystemClock.INSTANCE ? BACKGROUND : new View(new Environment(clock), null);
    }

    @Override
    @Nullable
    Node lifetime() {
        return lifetime;
    }
}
