package dev.lease.internal.timer;

import java.security.PrivilegedAction;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Makes daemon threads that take nothing from whichever thread happened to need one. */
final class TimerThreads implements ThreadFactory {
    /** From this version on, a thread does not keep the protection domains, and so the loaders, of its maker. */
    private static final int WITHOUT_ACCESS_CONTROL = 24;

    private final AtomicInteger made = new AtomicInteger();

    @Override
    @SuppressWarnings({"removal", "Convert2Lambda"}) // linking a lambda could be the first thing to fail in a full heap
    public Thread newThread(Runnable body) {
        if (Runtime.version().feature() >= WITHOUT_ACCESS_CONTROL) {
            return create(body);
        }
        return java.security.AccessController.doPrivileged(new PrivilegedAction<Thread>() {
            @Override
            public Thread run() {
                return create(body);
            }
        });
    }

    @SuppressWarnings("ThreadPriorityCheck") // to undo what was inherited
    private Thread create(Runnable body) {
        String name = "lease-timer-".concat(Integer.toString(made.incrementAndGet()));
        Thread thread = new Thread(topGroup(), body, name, 0, false);
        thread.setDaemon(true);
        thread.setPriority(Thread.NORM_PRIORITY);
        thread.setContextClassLoader(TimerThreads.class.getClassLoader());
        return thread;
    }

    private static @Nullable ThreadGroup topGroup() {
        ThreadGroup group = Thread.currentThread().getThreadGroup();
        while (group != null && group.getParent() != null) {
            group = group.getParent();
        }
        return group;
    }
}
