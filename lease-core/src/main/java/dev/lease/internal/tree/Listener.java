package dev.lease.internal.tree;

import dev.lease.Ending;
import dev.lease.LeaseErrors;
import dev.lease.Registration;
import dev.lease.internal.timer.SystemClock;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One registered action. Whoever swaps {@code action} for null has it: the sweep, the registering thread that finds the
 * lease already ended, or a remover.
 */
final class Listener extends Entry implements Registration {
    static final Consumer<Ending> NOTHING = ending -> {};

    private static final VarHandle ACTION = Fields.handle(MethodHandles.lookup(), "action", Consumer.class);

    private static final byte PLAIN = 0;
    private static final byte STAGED = 1;

    /** The library's own action, which cannot block, and runs before any user's. */
    static final byte WAKER = 2;

    final byte kind;

    private @Nullable Consumer<? super Ending> action;

    Listener(Consumer<? super Ending> action, boolean waker) {
        this.action = action;
        this.kind = waker ? WAKER : action instanceof Staged ? STAGED : PLAIN;
    }

    Listener listenTo(Node node) {
        // Check first, or an overdue timer's thread could take a listener that must have run when this returns.
        End ending = node.resolve();
        if (ending == null) {
            Watch.add(node, this);
            // A deadline that has passed meanwhile can be left to the system's timer, which saves reading its clock.
            if (node.seesEnding() || node.clock() != SystemClock.INSTANCE) {
                ending = node.resolve();
            }
        }
        if (ending != null) {
            leave();
            if (kind != WAKER && node.relay != null && !ending.showsOnClock()) {
                Relay.mark(node, node.now()); // the sweep may still be on its way to deep descendants
            }
            if (kind != STAGED) {
                fire(ending);
            } else if (take() instanceof Staged late) {
                late.addedLate();
            }
        }
        return this;
    }

    /** Whether this is there only to keep a timer armed. */
    boolean isPlaceholder() {
        return action == NOTHING;
    }

    /** The action, if it is staged and nobody has taken it. */
    @Nullable
    Staged staged() {
        return kind == STAGED ? (Staged) action : null;
    }

    boolean isSpent() {
        return action == null;
    }

    void fire(End ending) {
        Consumer<? super Ending> taken = take();
        if (taken != null) {
            try {
                Tracer.runListener(taken, ending.visible());
            } catch (Throwable error) {
                LeaseErrors.report(error);
            }
        }
    }

    @Override
    public boolean remove() {
        boolean removed = take() != null;
        leave();
        return removed;
    }

    @SuppressWarnings("unchecked") // the field's own type
    private @Nullable Consumer<? super Ending> take() {
        return (Consumer<? super Ending>) ACTION.getAndSet(this, (Consumer<?>) null);
    }
}
