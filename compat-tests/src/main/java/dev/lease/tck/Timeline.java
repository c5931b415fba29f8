package dev.lease.tck;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** What happened in one test, when, and on which thread. */
final class Timeline {
    private static final int LIMIT = 400;

    private record Event(long nanos, String thread, String what) {}

    private final long start = System.nanoTime();
    private final List<Event> events = new ArrayList<>();
    private int omitted;

    synchronized void add(String what) {
        if (events.size() < LIMIT) {
            events.add(
                    new Event(System.nanoTime() - start, Thread.currentThread().getName(), what));
        } else {
            omitted++;
        }
    }

    @Override
    public synchronized String toString() {
        StringBuilder text = new StringBuilder();
        for (Event event : events) {
            text.append(String.format(
                    Locale.ROOT, "%10.3f ms  %s  [%s]\n", event.nanos() / 1e6, event.what(), event.thread()));
        }
        return omitted == 0 ? text.toString() : text + "  and " + omitted + " more\n";
    }
}
