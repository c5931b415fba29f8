package dev.lease.internal.tree;

import static java.time.Duration.ofNanos;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.HookedClock;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.internal.tree.Model.Life;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

/**
 * Plays random programs against the {@link Model}. A lease is looked at only when the program says, and at the end. Time
 * may pass without the timers running: checks and calls must then be exact all the same, and only listeners may wait.
 */
class ModelPropertyTest {
    enum Verb {
        DERIVE,
        TIMEOUT,
        LINK,
        GRACE,
        DEEPEN,
        ENTWINE,
        LISTEN,
        REMOVE,
        CANCEL,
        CLOSE,
        ADVANCE,
        PASS,
        CHECK
    }

    record Step(Verb verb, int target, int argument) {}

    @Provide
    Arbitrary<List<Step>> programs() {
        Arbitrary<Integer> number = Arbitraries.randomValue(random -> random.nextInt(1000));
        return Combinators.combine(Arbitraries.of(Verb.class), number, number)
                .as(Step::new)
                .list()
                .ofMinSize(20)
                .ofMaxSize(90);
    }

    @Provide
    Arbitrary<Long> origins() {
        return Arbitraries.of(0L, Long.MIN_VALUE, Long.MAX_VALUE - 10);
    }

    /** The number of tries is in junit-platform.properties, so that the mutation run can lower it. */
    @Property(seed = "20261221")
    void l4_everyObservableAgreesWithTheModel(@ForAll("programs") List<Step> program, @ForAll("origins") long origin) {
        Run run = new Run(origin);
        for (Step step : program) {
            run.perform(step);
            run.checkListeners();
        }
        run.finish();
    }

    private static final class Run {
        private record Pair(CancellableLease lease, Life life) {}

        private static final class Heard {
            Pair pair;
            Registration registration;
            boolean removed;
            final List<Ending> endings = new ArrayList<>();
        }

        private final Model model = new Model();
        private final HookedClock clock;

        /** Whether time has passed since the timers last ran. */
        private boolean late;

        private final List<Pair> pairs = new ArrayList<>();
        private final List<Heard> listeners = new ArrayList<>();
        private final List<Heard> firedInStep = new ArrayList<>();

        Run(long origin) {
            clock = new HookedClock(origin);
            for (int i = 0; i < 3; i++) {
                pairs.add(new Pair(Lease.background(clock).withCancel(), model.derive(List.of())));
            }
        }

        /** Mostly a live lease, or the programs would soon be about nothing but ended ones. */
        private Pair pick(int number) {
            List<Pair> live =
                    pairs.stream().filter(pair -> pair.life.end == null).toList();
            List<Pair> from = number % 5 == 0 || live.isEmpty() ? pairs : live;
            return from.get(number / 5 % from.size());
        }

        void perform(Step step) {
            Pair pair = pick(step.target);
            int small = step.argument % 12;
            switch (step.verb) {
                case DERIVE -> pairs.add(derive(pair));
                case TIMEOUT ->
                    pairs.add(
                            new Pair(pair.lease.withTimeout(ofNanos(small - 2)), model.timeout(pair.life, small - 2)));
                case GRACE -> pairs.add(new Pair(pair.lease.withGrace(ofNanos(small)), model.grace(pair.life, small)));
                case LINK -> pairs.add(link(pair, pick(step.argument)));
                case DEEPEN -> {
                    for (int i = 0; i < small * 8; i++) {
                        pair = derive(pair);
                    }
                    pairs.add(pair);
                }
                case ENTWINE -> {
                    // Each link adds up the walks of both parents, so a few of them are as far as a long chain.
                    Pair side = pick(step.argument);
                    for (int i = 0; i < small; i++) {
                        pair = link(pair, step.argument % 2 == 0 ? side : derive(pair));
                    }
                    pairs.add(pair);
                }
                case LISTEN -> listen(pair);
                case REMOVE -> {
                    if (!listeners.isEmpty()) {
                        Heard heard = listeners.get(step.argument % listeners.size());
                        boolean expected = !heard.removed && heard.endings.isEmpty();
                        assertEquals(expected, heard.registration.remove());
                        heard.removed |= expected;
                    }
                }
                case CANCEL -> {
                    Reason reason = List.of(Reason.values()).get(step.argument % Reason.values().length);
                    assertEquals(model.cancel(pair.life, reason), pair.lease.cancel(reason, null));
                }
                case CLOSE -> close(pair);
                case ADVANCE -> {
                    catchUp();
                    for (int i = 0; i < small / 2; i++) {
                        pass(1);
                        catchUp();
                    }
                }
                case PASS -> pass(small);
                case CHECK -> check(pair);
            }
        }

        private void pass(long nanos) {
            model.advance(nanos);
            clock.pass(ofNanos(nanos));
            late = true;
        }

        private void catchUp() {
            clock.fireTimers();
            late = false;
        }

        private Pair link(Pair first, Pair other) {
            return new Pair(first.lease.linkedTo(other.lease), model.derive(List.of(first.life, other.life)));
        }

        private Pair derive(Pair parent) {
            return new Pair(parent.lease.withCancel(), model.derive(List.of(parent.life)));
        }

        private void close(Pair pair) {
            model.cancel(pair.life, Reason.CLOSED);
            pair.lease.close();
        }

        private void listen(Pair pair) {
            Heard heard = new Heard();
            heard.pair = pair;
            heard.registration = pair.lease.onEnd(ending -> {
                heard.endings.add(ending);
                firedInStep.add(heard);
            });
            listeners.add(heard);
        }

        private void check(Pair pair) {
            Model.End end = pair.life.end;
            assertEquals(end == null, pair.lease.isActive());
            assertEquals(
                    Optional.ofNullable(pair.life.deadline).map(deadline -> ofNanos(Math.max(0, deadline - model.now))),
                    pair.lease.remaining());
            if (end != null) {
                Ending ending = pair.lease.ending().orElseThrow();
                assertEquals(end.reason(), ending.reason());
                for (Pair candidate : pairs) {
                    assertEquals(candidate.life == end.origin(), ending.originatedAt(candidate.lease));
                    if (candidate.life == end.origin()) {
                        assertSame(candidate.lease.ending().orElseThrow(), ending);
                    }
                }
            }
        }

        void checkListeners() {
            for (Heard heard : listeners) {
                boolean due = !heard.removed && heard.pair.life.end != null;
                if (!(due && late && heard.endings.isEmpty())) {
                    assertEquals(due ? List.of(heard.pair.lease.ending().orElseThrow()) : List.of(), heard.endings);
                }
            }
            for (int i = 0; i < firedInStep.size(); i++) {
                Heard first = firedInStep.get(i);
                for (Heard later : firedInStep.subList(i + 1, firedInStep.size())) {
                    if (first.pair.life == later.pair.life) {
                        assertTrue(listeners.indexOf(first) < listeners.indexOf(later), "registration order");
                    } else if (first.pair.life.end.equals(later.pair.life.end)) {
                        assertFalse(first.pair.life.descendsFrom(later.pair.life), "ancestors first");
                    }
                }
            }
            firedInStep.clear();
        }

        void finish() {
            for (int i = pairs.size() - 1; i >= 0; i--) {
                check(pairs.get(i));
            }
            catchUp();
            checkListeners();
            for (Pair pair : pairs) {
                close(pair);
                checkListeners();
            }
            assertEquals(0, clock.pendingTimers());
            pairs.forEach(pair -> assertEquals(0, LeaseTree.of(pair.lease).listeners()));
        }
    }
}
