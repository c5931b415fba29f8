package dev.lease.spi;

import dev.lease.LeaseErrors;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One binding's place on the way from a late value to the nearest discard hook. */
final class LateValues {
    /*
     * The way leads outward: to the binding whose stop action cancelled this one, or else to the one that encloses it. The
     * former is the surer, and holds across threads. It is not known while a binding is ending, so a value is parked there
     * until that is settled. The parker sets `parked` and then reads the binding's state, and the thread that settles it
     * does the reverse. The monitor guards the list's contents.
     */

    /** Further than any real nesting, and the way out of two bindings that cancel each other. */
    private static final int MAX_STEPS = 256;

    volatile @Nullable Consumer<Object> hook;
    volatile @Nullable Binding canceller;
    private volatile @Nullable Binding enclosing;
    private volatile @Nullable List<Object> parked;

    /** Holds on to the enclosing binding, which may be garbage by the time that work which is stopped now returns. */
    void keep(Binding outer) {
        enclosing = outer;
    }

    static void passOn(Binding from, Object value) {
        Binding at = from;
        for (int step = 0; at != null && step < MAX_STEPS; step++) {
            LateValues place = at.lateValues();
            Consumer<Object> hook = place.hook;
            if (hook != null) {
                release(value, hook);
                return;
            }
            if (at.hasConsumer()) {
                place.park(value);
                if (!at.hasConsumer()) {
                    place.flush(at);
                }
                return;
            }
            Binding next = place.canceller != null ? place.canceller : place.enclosing;
            at = next != null ? next : at.enclosing();
        }
    }

    private static void release(Object value, Consumer<Object> hook) {
        try {
            hook.accept(value);
        } catch (ClassCastException otherType) {
            // An operator would have made something else of the value, and the hook is for that.
        } catch (Throwable error) {
            LeaseErrors.report(error);
        }
    }

    private synchronized void park(Object value) {
        List<Object> values = parked;
        if (values == null) {
            values = new ArrayList<>();
        }
        values.add(value);
        parked = values;
    }

    void flush(Binding settled) {
        if (parked != null) {
            takeParked().forEach(value -> passOn(settled, value));
        }
    }

    private synchronized List<Object> takeParked() {
        List<Object> values = parked;
        parked = null;
        return values == null ? List.of() : values;
    }
}
