package dev.lease.tck;

import java.io.Serial;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/**
 * A trial in which one {@link Scene} asserts many claims. A claim that does not bind the driver is passed over. The
 * first that is false ends the scene, since what follows would fail for the same reason under the wrong rule.
 */
final class Stage {
    private static final class Curtain extends RuntimeException {
        @Serial
        private static final long serialVersionUID = 1;

        Curtain() {
            super(null, null, false, false);
        }
    }

    final Trial trial;
    final Driver driver;

    final Findings findings;

    private final Scene scene;
    private final List<Runnable> lastAssertions = new ArrayList<>();
    private volatile int endOfStrays = Integer.MAX_VALUE;
    private volatile boolean over;

    Stage(Scene scene, Driver driver, Limits limits, StrayErrors strays, Findings findings) {
        this.scene = scene;
        this.driver = driver;
        this.findings = findings;
        this.trial =
                new Trial(scene.claim().rule, driver + ", when " + scene, driver, limits, strays, scene.isOverdue());
    }

    /** Returns false if the scene broke down or hung. */
    boolean play() {
        boolean sound = perform(() -> scene.play(this));
        if (over) {
            cleanUp();
        }
        return sound;
    }

    void finish() {
        if (!over) {
            perform(() -> lastAssertions.forEach(Runnable::run));
        }
    }

    void cleanUp() {
        perform(trial::cleanUp);
    }

    void stopCountingStrays() {
        endOfStrays = trial.strays.errors.size();
    }

    /** Adds assertions for when whatever should not happen has had the time to. */
    void afterwards(Runnable assertions) {
        lastAssertions.add(assertions);
    }

    /** Ends the scene with no verdict, because this driver cannot play it. */
    @SuppressWarnings("DoNotCallSuggester") // throwing is how it ends the scene
    void abandon() {
        throw new Curtain();
    }

    /** Whether anything but the kit's own failures reached a global hook between this scene's start and the next's. */
    boolean sawStray() {
        return List.copyOf(trial.strays.errors).stream()
                .limit(endOfStrays)
                .skip(trial.earlierStrays)
                .anyMatch(error -> !StrayErrors.isPlanted(error));
    }

    /** Waits briefly for something that a correct adapter need not do, and returns whether it did. */
    boolean happens(BooleanSupplier condition) {
        return Patience.until(trial.limits.quiet().multipliedBy(10), condition);
    }

    void expect(Claim claim, String expected, boolean holds) {
        judge(claim, () -> holds, () -> {
            throw trial.violation(claim.rule, expected, true, null, false);
        });
    }

    void eventually(Claim claim, String expected, BooleanSupplier condition) {
        judge(claim, condition, () -> trial.await(claim.rule, expected, condition, trial.limits.verdict(), true));
    }

    private void judge(Claim claim, BooleanSupplier holdsNow, Runnable demand) {
        if (!claim.binds(driver)) {
            return;
        }
        if (findings.isShownFalse(claim)) {
            Duration brief = trial.limits.quiet().dividedBy(10); // it need not be shown false again
            if (!Patience.until(brief, holdsNow)) {
                abandon();
            }
        } else if (!holdsNow.getAsBoolean()) {
            try {
                demand.run();
            } catch (Violation violation) {
                findings.broken(claim, violation);
                abandon();
            }
        }
        findings.held(claim);
    }

    private boolean perform(Runnable step) {
        try {
            trial.guard(() -> {
                try {
                    step.run();
                } catch (Curtain curtain) {
                    over = true;
                }
            });
            return true;
        } catch (Violation breakdown) {
            findings.broken(scene.claim(), breakdown);
            over = true;
            return false;
        }
    }
}
