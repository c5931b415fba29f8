package dev.lease.tck;

import static dev.lease.tck.Capability.SAME_PROCESS;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A consumer that asks for items in a certain way, from a source that has plenty.
 *
 * @param requests what it asks for, after a first item that it usually asks for on subscribing
 * @param when when it does
 */
record Demand(List<Long> requests, When when) implements Scene {
    private static final int PLENTY = 8;

    /** The most items that are sent to find out whether an adapter that passed on part of a request asks again. */
    private static final int LARGEST_BATCH = 10_000;

    private static final long MAX = Long.MAX_VALUE;

    enum When {
        IN_ON_SUBSCRIBE("inside onSubscribe"),
        BEFORE_ANSWER("before the source has answered subscribe"),
        MID_RUN("mid-run"),
        ALL_LATE("mid-run, having asked for nothing on subscribing");

        private final String words;

        When(String words) {
            this.words = words;
        }
    }

    /** As an int, each large sum is small or negative. As a long that wraps, so is each huge one. */
    static List<Scene> scenesFor(Driver driver) {
        List<Scene> scenes = new ArrayList<>();
        if (Claim.DEMAND.binds(driver)) {
            scenes.add(new Demand(List.of(2L), When.ALL_LATE));
        }
        for (When when : List.of(When.IN_ON_SUBSCRIBE, When.BEFORE_ANSWER, When.MID_RUN)) {
            if (Claim.DEMAND.binds(driver) && (when != When.BEFORE_ANSWER || driver.has(SAME_PROCESS))) {
                scenes.add(new Demand(List.of(), when));
                scenes.add(new Demand(List.of(2L, 1L), when));
                scenes.add(new Demand(List.of(1L << 31), when));
                scenes.add(new Demand(List.of((1L << 32) + 1), when));
                scenes.add(new Demand(List.of(MAX), when));
                scenes.add(new Demand(List.of(MAX, MAX, 3L), when));
            }
        }
        return scenes;
    }

    @Override
    public Claim claim() {
        return Claim.DEMAND;
    }

    @Override
    public void play(Stage stage) {
        Run run = ask(stage);
        List<String> items = items(PLENTY);
        int wanted = (int) Math.min(
                PLENTY,
                1
                        + requests.stream()
                                .mapToLong(count -> Math.min(count, PLENTY))
                                .sum());
        items.forEach(run.work().emitter::emit);
        stage.eventually(
                claim(), wanted + " item(s)", () -> run.receiver.values().size() >= wanted);
        if (wanted < PLENTY) {
            stage.trial.settle();
        }
        stage.expect(
                claim(),
                "exactly the first " + wanted + " item(s)",
                run.receiver.values().equals(items.subList(0, wanted)));
        if (stage.driver.has(SAME_PROCESS)) {
            stage.expect(claim(), "no request for less than one item", !run.work().emitter.sawBadRequest);
            stage.expect(
                    claim(),
                    "a bounded request",
                    wanted == PLENTY || run.work().emitter.requested() < Integer.MAX_VALUE);
        }
        List<String> all = wanted == PLENTY && stage.driver.has(SAME_PROCESS) ? outrunTheBatch(stage, run) : items;
        run.receiver.request(PLENTY);
        stage.eventually(
                claim(), "the rest of the items", () -> run.receiver.values().equals(all));
        // A run that was left standing would keep a thread or a connection from the scenes that follow.
        run.work().succeed(null);
        run.awaitTerminal();
    }

    /** Offers a consumer with huge demand one item more than the source was asked for. Returns all the items. */
    private List<String> outrunTheBatch(Stage stage, Run run) {
        long asked = run.work().emitter.requested();
        List<String> items = items(asked < LARGEST_BATCH ? Math.max(PLENTY, (int) asked + 1) : PLENTY);
        items.stream().skip(PLENTY).forEach(run.work().emitter::emit);
        stage.eventually(
                claim(),
                "more than the " + asked + " item(s) that the source was first asked for",
                () -> run.receiver.values().size() >= items.size());
        return items;
    }

    private static List<String> items(int count) {
        return IntStream.range(0, count).mapToObj(item -> "item " + item).toList();
    }

    private Run ask(Stage stage) {
        Run run = stage.trial.prepare(stage.trial.caller);
        List<Long> initial = new ArrayList<>(List.of(1L));
        if (when == When.IN_ON_SUBSCRIBE) {
            initial.addAll(requests);
        }
        run.receiver.initialRequests = when == When.ALL_LATE ? List.of() : initial;
        run.probe.onBegin(work -> work.slowToAnswer = when == When.BEFORE_ANSWER);
        run.start();
        if (when == When.ALL_LATE) {
            stage.happens(() -> run.hasWork() && run.work().isConnected()); // or else the work waits for demand
            run.receiver.request(1);
        }
        run.awaitWork();
        if (when != When.IN_ON_SUBSCRIBE) {
            requests.forEach(run.receiver::request);
        }
        if (run.work().hasUnansweredSubscriber()) {
            run.work().answerSubscriber();
        }
        return run;
    }

    @Override
    public String toString() {
        return "the consumer asks for one item, and then for " + requests + " " + when.words;
    }
}
