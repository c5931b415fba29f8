package dev.lease.tck;

import static dev.lease.tck.Capability.BACKPRESSURE;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Driver.Shape.STREAM;

import java.util.List;
import java.util.stream.IntStream;

/** A10.8, and A10.2 where it takes more than a row of {@link Demand}. */
final class DemandChecks {
    /** More than the prefetch of the usual runtimes, so that an adapter has to ask again. */
    private static final int MANY = 300;

    private DemandChecks() {}

    static List<Check> all() {
        return List.of(
                Check.of(Rule.A10_2, "a consumer that asks from inside onNext gets every item", DemandChecks::oneByOne)
                        .on(STREAM)
                        .needing(BACKPRESSURE),
                Check.of(Rule.A10_2, "a request that races with the source's answer is not lost", DemandChecks::race)
                        .on(STREAM)
                        .needing(BACKPRESSURE, SAME_PROCESS)
                        .racing(),
                Check.of(Rule.A10_8, "a request for zero items or fewer is an error", DemandChecks::nothing)
                        .on(STREAM)
                        .needing(BACKPRESSURE)
                        .onRequest());
    }

    private static void oneByOne(Trial trial) {
        Run run = trial.prepare(trial.caller);
        run.receiver.initialRequests = List.of(1L);
        run.receiver.afterValue = () -> run.receiver.request(1);
        run.begin();
        List<String> items =
                IntStream.range(0, MANY).mapToObj(Integer::toString).toList();
        items.forEach(run.work().emitter::emit);
        trial.eventually(MANY + " items in order", () -> run.receiver.values().equals(items));
    }

    private static void race(Trial trial) {
        Run run = trial.prepare(trial.caller);
        run.receiver.initialRequests = List.of(1L);
        run.probe.onBegin(work -> work.slowToAnswer = true);
        run.begin();
        if (!run.work().hasUnansweredSubscriber()) {
            trial.skip("let the stream's work be probe.publisher");
            return;
        }
        trial.race(() -> run.receiver.request(1), run.work()::answerSubscriber);
        List.of("first", "second").forEach(run.work().emitter::emit);
        trial.eventually("two items", () -> run.receiver.values().size() == 2);
    }

    private static void nothing(Trial trial) {
        for (long count : List.of(0L, -1L)) {
            Run early = trial.prepare(trial.caller);
            early.receiver.initialRequests = List.of(count);
            isRefused(trial, early, early::start);

            Run underWay = trial.begin();
            isRefused(trial, underWay, () -> underWay.receiver.request(count));
        }
    }

    private static void isRefused(Trial trial, Run run, Runnable request) {
        int earlier = trial.strays.errors.size();
        request.run();
        trial.eventually(
                "an IllegalArgumentException for the consumer or a hook, or the request to reach the source",
                () -> run.receiver.error().orElse(null) instanceof IllegalArgumentException
                        || trial.strays.errors.stream()
                                .skip(earlier)
                                .anyMatch(IllegalArgumentException.class::isInstance)
                        || (run.hasWork() && run.work().emitter.sawBadRequest));
        if (run.receiver.isDone()) {
            trial.eventually("any work to stop", () -> !run.hasWork() || run.hasStopped());
        }
        run.cancel();
    }
}
