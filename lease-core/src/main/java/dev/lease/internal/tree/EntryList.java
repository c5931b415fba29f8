package dev.lease.internal.tree;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * An intrusive, circular, doubly linked list, guarded by its own monitor. Once closed it never changes again except at
 * the hands of the thread that closed it. It is itself an {@link Entry} so that a {@link Watch} can be both in one
 * object.
 */
abstract class EntryList extends Entry {
    @Nullable
    Entry head;

    boolean closed;

    /** Takes the entry out, and tidies up if that empties the list. False if it was not there or the list is closed. */
    abstract boolean remove(Entry entry);

    /** Requires the monitor, or that no other thread can see this list. */
    final void append(Entry entry) {
        Entry first = head;
        Entry last = first == null ? null : first.previous;
        entry.list = this;
        if (first == null || last == null) {
            entry.previous = entry;
            entry.next = entry;
            head = entry;
        } else {
            entry.previous = last;
            entry.next = first;
            last.next = entry;
            first.previous = entry;
        }
    }

    /** Requires the monitor. */
    final boolean unlink(Entry entry) {
        Entry before = entry.previous;
        Entry after = entry.next;
        if (closed || before == null || after == null) {
            return false;
        }
        before.next = after;
        after.previous = before;
        if (head == entry) {
            head = after == entry ? null : after;
        }
        entry.previous = null;
        entry.next = null;
        entry.list = null;
        return true;
    }

    /** Empties the list in order. Only for the sweep that closed it. An entry stays if the sink throws. */
    final void drain(Consumer<Entry> sink) {
        Entry entry = head;
        if (entry != null && entry.previous != null) {
            entry.previous.next = null;
        }
        try {
            while (entry != null) {
                entry.list = null;
                sink.accept(entry);
                Entry after = entry.next;
                entry.previous = null;
                entry.next = null;
                entry = after;
            }
        } finally {
            head = entry;
        }
    }

    /** Shows each entry to a visitor, which runs under the monitor. */
    final synchronized void inspect(Consumer<Entry> visitor) {
        Entry first = closed ? null : head;
        for (Entry entry = first; entry != null; entry = entry.next == first ? null : entry.next) {
            visitor.accept(entry);
        }
    }
}
