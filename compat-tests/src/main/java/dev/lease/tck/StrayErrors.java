package dev.lease.tck;

import dev.lease.LeaseErrors;
import dev.lease.Registration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** Collects what reaches the global error hooks during one test, and then puts the hooks back. */
final class StrayErrors implements AutoCloseable {
    private static final int MAX_DEPTH = 16;

    final List<Throwable> errors = new CopyOnWriteArrayList<>();
    private final Deque<Runnable> restorers = new ArrayDeque<>();

    StrayErrors(List<Driver> drivers, Timeline timeline) {
        Consumer<Throwable> sink = error -> {
            timeline.add("a global error hook gets " + error);
            errors.add(error);
        };
        for (Driver driver : drivers) {
            Registration watching = driver.watchErrors(sink);
            restorers.push(watching::close);
        }
        Consumer<? super Throwable> handler = LeaseErrors.setHandler(sink);
        restorers.push(() -> LeaseErrors.setHandler(handler));
        Thread.UncaughtExceptionHandler uncaught = Thread.getDefaultUncaughtExceptionHandler();
        Thread.setDefaultUncaughtExceptionHandler((thread, error) -> sink.accept(error));
        restorers.push(() -> Thread.setDefaultUncaughtExceptionHandler(uncaught));
    }

    /** Whether an error is the given one, or has it as a cause or a suppressed exception. */
    static boolean carries(Throwable error, Throwable wanted) {
        Throwable link = error;
        for (int depth = 0; link != null && depth < MAX_DEPTH; depth++, link = link.getCause()) {
            if (link == wanted || List.of(link.getSuppressed()).contains(wanted)) {
                return true;
            }
        }
        return false;
    }

    /** Whether there is nothing but the probes' own failures, which an earlier test may have left on their way. */
    boolean onlyProbeFailures() {
        return errors.stream()
                .allMatch(error -> error instanceof ProbeFailure || error.getCause() instanceof ProbeFailure);
    }

    @Override
    public void close() {
        restorers.forEach(Runnable::run);
    }
}
