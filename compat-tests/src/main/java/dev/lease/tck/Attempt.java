package dev.lease.tck;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * One try at a scene that a correct adapter can fail if its thread stalls: the adapter's wait for a cancel runs out, or
 * another thread takes over the telling of an ending. A fault shows on every try and a stall does not, so only the last of
 * many is held against it.
 */
final class Attempt {
    private static final int TRIES = 20;

    private record Finding(Claim claim, String expected, boolean holds) {}

    final Trial trial;
    final StreamOperators<?> operators;

    private final List<Finding> findings = new ArrayList<>();
    private final int earlierStrays;

    private Attempt(Stage stage) {
        this.trial = stage.trial;
        this.operators = (StreamOperators<?>) stage.driver.operators().orElseThrow();
        this.earlierStrays = trial.strays.errors.size();
    }

    /** Tries until all that the scene expects holds. */
    static void repeat(Stage stage, Consumer<Attempt> scene) {
        Attempt attempt;
        int tries = 0;
        do {
            stage.trial.timeline.add("try " + ++tries + " of " + TRIES + " begins");
            attempt = new Attempt(stage);
            scene.accept(attempt);
        } while (tries < TRIES && !attempt.findings.stream().allMatch(Finding::holds));
        attempt.findings.forEach(finding -> stage.expect(finding.claim(), finding.expected(), finding.holds()));
    }

    void expect(Claim claim, String expected, boolean holds) {
        findings.add(new Finding(claim, expected, holds));
    }

    boolean sawStray() {
        return trial.strays.errors.stream().skip(earlierStrays).anyMatch(error -> !StrayErrors.isPlanted(error));
    }
}
