package dev.lease.internal.tree;

import dev.lease.Reason;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;

/** The rules written the obvious way: eager, single-threaded, and one nanosecond at a time. */
final class Model {
    record End(Reason reason, Life origin, long at) {}

    static final class Life {
        final List<Life> parents;
        Long deadline;
        boolean ownDeadline;
        long grace;
        End end;

        Life(List<Life> parents) {
            this.parents = parents;
            deadline = parents.stream()
                    .map(parent -> parent.deadline)
                    .filter(Objects::nonNull)
                    .min(Long::compare)
                    .orElse(null);
        }

        boolean descendsFrom(Life ancestor) {
            Set<Life> seen = new HashSet<>();
            ArrayDeque<Life> pending = new ArrayDeque<>(parents);
            while (!pending.isEmpty()) {
                Life life = pending.poll();
                if (seen.add(life) && life.grace == 0) {
                    pending.addAll(life.parents);
                }
            }
            return grace == 0 && seen.contains(ancestor);
        }
    }

    /** Parents come before their children. */
    private final List<Life> lives = new ArrayList<>();

    long now;

    Life derive(List<Life> parents) {
        return add(new Life(parents));
    }

    Life timeout(Life parent, long budget) {
        Life life = new Life(List.of(parent));
        if (life.deadline == null || now + budget < life.deadline) {
            life.deadline = now + budget;
            life.ownDeadline = true;
        }
        life.end = parent.end;
        return add(life);
    }

    Life grace(Life parent, long grace) {
        Life life = new Life(List.of(parent));
        life.grace = grace;
        life.deadline = life.deadline == null ? null : life.deadline + grace;
        return add(life);
    }

    boolean cancel(Life life, Reason reason) {
        if (life.end != null) {
            return false;
        }
        life.end = new End(reason, life, now);
        lives.forEach(this::update);
        return true;
    }

    void advance(long by) {
        for (long i = 0; i < by; i++) {
            now++;
            lives.forEach(this::update);
        }
    }

    private Life add(Life life) {
        lives.add(life);
        update(life);
        return life;
    }

    private void update(Life life) {
        if (life.end == null && life.ownDeadline && life.deadline <= now) {
            life.end = new End(Reason.TIMED_OUT, life, life.deadline);
        }
        for (Life parent : life.parents) {
            if (life.end == null && parent.end != null) {
                long at = parent.end.at + life.grace;
                at = life.grace > 0 && life.deadline != null ? Math.min(at, life.deadline) : at;
                life.end = at <= now ? new End(parent.end.reason, parent.end.origin, at) : null;
            }
        }
    }
}
