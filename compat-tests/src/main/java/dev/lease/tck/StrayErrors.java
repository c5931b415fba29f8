package dev.lease.tck;

import dev.lease.LeaseErrors;
import dev.lease.Registration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Collects what reaches the global error hooks during one test, and then puts the hooks back. */
final class StrayErrors implements AutoCloseable {
    private static final int MAX_DEPTH = 16;

    final List<Throwable> errors = new CopyOnWriteArrayList<>();
    private final List<Throwable> uncaughtErrors = new CopyOnWriteArrayList<>();
    private final Deque<Runnable> restorers = new ArrayDeque<>();

    /** Where an error is noted as it comes. */
    volatile Timeline timeline = new Timeline();

    StrayErrors(List<Driver> drivers) {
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
        Thread.setDefaultUncaughtExceptionHandler((thread, error) -> {
            uncaughtErrors.add(error);
            sink.accept(error);
        });
        restorers.push(() -> Thread.setDefaultUncaughtExceptionHandler(uncaught));
    }

    /** Whether an error is the given one, or has it as a cause or a suppressed exception. */
    static boolean carries(Throwable error, Throwable wanted) {
        return carries(error, part -> part == wanted);
    }

    /** Whether one of the kit's own failures explains an error. An earlier test may have left such a one on its way. */
    static boolean isPlanted(Throwable error) {
        return carries(error, Planted.class::isInstance);
    }

    boolean include(Throwable wanted) {
        return errors.stream().anyMatch(error -> carries(error, wanted));
    }

    boolean wasUncaught(Throwable wanted) {
        return uncaughtErrors.stream().anyMatch(error -> carries(error, wanted));
    }

    private static boolean carries(Throwable error, Predicate<Throwable> wanted) {
        Throwable link = error;
        for (int depth = 0; link != null && depth < MAX_DEPTH; depth++, link = link.getCause()) {
            if (wanted.test(link) || Stream.of(link.getSuppressed()).anyMatch(wanted)) {
                return true;
            }
        }
        return false;
    }

    @Override
    public void close() {
        restorers.forEach(Runnable::run);
    }
}
