package dev.lease.tck;

import static dev.lease.tck.Capability.BACKPRESSURE;
import static dev.lease.tck.Capability.SAME_PROCESS;
import static dev.lease.tck.Driver.Shape.STREAM;

import java.util.List;
import java.util.stream.IntStream;

/** A10.2, where it takes more than a row of {@link Demand}. */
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
                        .racing());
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
}
