package dev.lease.tck;

import static dev.lease.tck.Chain.Link.BIND;
import static dev.lease.tck.Chain.Link.BIND_ANCESTOR;
import static dev.lease.tck.Chain.Link.BIND_DESCENDANT;
import static dev.lease.tck.Chain.Link.BIND_UNRELATED;
import static dev.lease.tck.Chain.Link.CANCEL_ON;
import static dev.lease.tck.Chain.Link.RETRY;
import static dev.lease.tck.Chain.Link.SUBSCRIBE_ON;
import static java.util.stream.Collectors.joining;

import dev.lease.tck.Chain.Link;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Bindings with hops between them, and something that stops them. The outermost must fail at once, and the others must
 * wait for its cancel and give it their late values.
 *
 * @param links the chain, from the consumer inward
 * @param trigger what stops it
 */
record Handover(List<Link> links, Trigger trigger) implements Scene {
    enum Trigger {
        CANCEL("the lease is cancelled"),
        NATIVE_CANCEL("the consumer cancels"),
        BOTH("the consumer cancels and then the lease is cancelled"),
        INNER_TIMEOUT("the consumer cancels and then the inner timeout passes"),
        INNER_CANCEL("only the unrelated lease is cancelled"),
        OVERDUE("the work completes after the deadline, before any timer has run"),
        OVERDUE_INNER_CANCEL("the unrelated lease is cancelled after the deadline, before any timer has run");

        private final String words;

        Trigger(String words) {
            this.words = words;
        }
    }

    /** What may lie outside the outermost binding. */
    private static final List<List<Link>> OUTSIDE = List.of(List.of(), List.of(SUBSCRIBE_ON, RETRY));

    /** What may lie between it and the innermost. A retry also hides a hop from the binding next to it. */
    private static final List<List<Link>> BETWEEN = List.of(
            List.of(RETRY),
            List.of(SUBSCRIBE_ON, RETRY),
            List.of(CANCEL_ON),
            List.of(CANCEL_ON, RETRY),
            List.of(RETRY, CANCEL_ON, RETRY),
            List.of(CANCEL_ON, SUBSCRIBE_ON, RETRY),
            List.of(RETRY, CANCEL_ON, SUBSCRIBE_ON, RETRY),
            List.of(RETRY, SUBSCRIBE_ON, CANCEL_ON),
            List.of(RETRY, BIND, CANCEL_ON, SUBSCRIBE_ON, RETRY),
            List.of(RETRY, BIND_UNRELATED, RETRY, CANCEL_ON, RETRY));

    static List<Scene> scenesFor(Driver driver) {
        List<Scene> scenes = new ArrayList<>();
        for (List<Link> outside : OUTSIDE) {
            for (List<Link> between : BETWEEN) {
                // After a hop, a binding that cannot see the cancel leave has no way to know that it is the outermost.
                boolean hidden = between.get(0) == RETRY
                        && between.containsAll(List.of(CANCEL_ON, SUBSCRIBE_ON))
                        && !between.contains(BIND);
                for (Link inner : List.of(BIND, BIND_ANCESTOR, BIND_DESCENDANT, BIND_UNRELATED)) {
                    List<Link> links = Stream.of(outside, List.of(BIND), between, List.of(inner))
                            .flatMap(List::stream)
                            .toList();
                    if (outside.isEmpty() || !hidden) {
                        scenes.add(new Handover(links, Trigger.CANCEL));
                    }
                    if (inner == BIND_DESCENDANT && driver.has(Capability.NATIVE_CANCEL)) {
                        scenes.add(new Handover(links, Trigger.NATIVE_CANCEL));
                    }
                    if (inner == BIND_UNRELATED && !between.contains(BIND_UNRELATED)) {
                        scenes.add(new Handover(links, Trigger.INNER_CANCEL));
                    }
                    if (outside.isEmpty() && !between.contains(SUBSCRIBE_ON)) {
                        scenes.add(new Handover(
                                links, inner == BIND_UNRELATED ? Trigger.OVERDUE_INNER_CANCEL : Trigger.OVERDUE));
                    }
                }
            }
        }
        if (driver.has(Capability.NATIVE_CANCEL)) {
            scenes.add(new Handover(List.of(CANCEL_ON, BIND), Trigger.BOTH));
            if (driver.has(Capability.TIMEOUT)) {
                scenes.add(new Handover(List.of(BIND, CANCEL_ON, RETRY, Link.BIND_TIMED), Trigger.INNER_TIMEOUT));
            }
        }
        return scenes;
    }

    @Override
    public Claim claim() {
        return Claim.WAITS_FOR_CANCEL;
    }

    @Override
    public boolean isOverdue() {
        return trigger == Trigger.OVERDUE || trigger == Trigger.OVERDUE_INNER_CANCEL;
    }

    @Override
    public void play(Stage stage) {
        Attempt.repeat(stage, this::attempt);
    }

    private void attempt(Attempt attempt) {
        Chain chain = new Chain(attempt.trial, attempt.operators, links);
        Run run = chain.run;
        Work work = run.work();
        boolean emitsLate = trigger != Trigger.OVERDUE;
        if (emitsLate) {
            work.whenStopped(() -> work.emitter.emit("parting"));
        }
        pull(attempt.trial, chain);
        boolean endedAtOnce = run.receiver.isDone();
        chain.deliverCancels();
        if (emitsLate) {
            work.emitter.emit("late");
        }
        if (isOverdue()) {
            attempt.trial.runLateTimers();
        }

        if (trigger == Trigger.NATIVE_CANCEL || trigger == Trigger.BOTH || trigger == Trigger.INNER_TIMEOUT) {
            attempt.expect(claim(), "no terminal signal after the cancel", !run.receiver.isDone());
        } else if (isOverdue() && links.contains(BIND_UNRELATED)) {
            attempt.expect(Claim.FAILS_AT_ONCE, "a terminal signal once the timers have run", run.receiver.isDone());
        } else {
            attempt.expect(Claim.FAILS_AT_ONCE, "a terminal signal before that call returns", endedAtOnce);
        }
        if (trigger != Trigger.INNER_CANCEL) {
            attempt.expect(claim(), "no failure to reach a retry inside", !chain.hasFailedInside());
        }
        attempt.expect(claim(), "nothing to reach a global error hook", !attempt.sawStray());
        if (emitsLate) {
            attempt.expect(claim(), "one native cancellation of the work", work.stops.get() == 1);
        }
        if (emitsLate && trigger != Trigger.INNER_TIMEOUT && canFindTheHook()) {
            attempt.expect(
                    Claim.PASSES_LATE_VALUES,
                    "the hook to get each late item once",
                    run.probe.discarded.stream().sorted().toList().equals(List.of("late", "parting")));
        }
    }

    private void pull(Trial trial, Chain chain) {
        trial.timeline.add(trigger.words);
        switch (trigger) {
            case CANCEL -> chain.ancestor.cancel();
            case NATIVE_CANCEL -> chain.run.cancel();
            case BOTH -> {
                chain.run.cancel();
                chain.ancestor.cancel();
            }
            case INNER_TIMEOUT -> {
                chain.run.cancel();
                trial.advance(Chain.TIMEOUT);
            }
            case INNER_CANCEL -> chain.unrelated.cancel();
            case OVERDUE -> {
                trial.advanceWithoutTimers(Trial.BUDGET);
                chain.run.work().succeed(null);
            }
            case OVERDUE_INNER_CANCEL -> {
                trial.advanceWithoutTimers(Trial.BUDGET);
                chain.unrelated.cancel();
            }
        }
    }

    /** Either the subscription or the cancel must have come from the outer binding without a hop. */
    private boolean canFindTheHook() {
        List<Link> inside = links.subList(links.indexOf(BIND), links.size());
        return !inside.contains(SUBSCRIBE_ON) || (!inside.contains(CANCEL_ON) && trigger != Trigger.INNER_CANCEL);
    }

    @Override
    public String toString() {
        return trigger.words + ", with " + links.stream().map(Link::toString).collect(joining(" round "));
    }
}
