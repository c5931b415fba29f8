package dev.lease.tck;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Plays every scene that suits a driver, once, for all the claims of its suite.
 *
 * <p>To show that something does not happen takes a wait. So the scenes are played one after another and left standing,
 * there is one wait for them all, and then each makes its last assertions.
 */
final class Survey {
    final Driver driver;
    final Limits limits;

    private final Supplier<List<Scene>> programme;
    private final Predicate<Findings> decided;
    private final Findings findings = new Findings();
    private boolean played;

    /** A survey that is after certain claims stops as soon as one of them has been shown false. */
    Survey(Driver driver, Limits limits, List<Claim> sought) {
        this(
                driver,
                limits,
                () -> scenesFor(driver).stream()
                        .sorted(Comparator.comparing(scene -> !isMainlyAbout(sought, scene)))
                        .toList(),
                findings -> sought.stream().anyMatch(findings::isShownFalse));
    }

    /** A survey of certain scenes, which stops as soon as its findings satisfy a test. */
    Survey(Driver driver, Limits limits, Supplier<List<Scene>> programme, Predicate<Findings> decided) {
        this.driver = driver;
        this.limits = limits;
        this.programme = programme;
        this.decided = decided;
    }

    static List<Scene> scenesFor(Driver driver) {
        return Stream.of(
                        Paths.of(driver),
                        CloseCall.scenesFor(driver),
                        Demand.scenesFor(driver),
                        Composition.scenesFor(driver),
                        streamScenesFor(driver))
                .<Scene>flatMap(List::stream)
                .toList();
    }

    /** They come last, because an {@link Attempt} that stalls can leave an error on its way to a hook. */
    private static List<Scene> streamScenesFor(Driver driver) {
        return Claim.WAITS_FOR_CANCEL.binds(driver) && driver.operators().orElse(null) instanceof StreamOperators
                ? Stream.concat(Bystander.scenesFor(driver).stream(), Handover.scenesFor(driver).stream())
                        .toList()
                : List.of();
    }

    /** Throws a {@link Violation} if the claim is false, and otherwise returns the reason for a skip, if it is one. */
    synchronized Optional<String> verdict(Claim claim) {
        if (!played) {
            play();
            played = true;
        }
        return findings.verdict(claim, driver);
    }

    private void play() {
        List<Stage> stages = new ArrayList<>();
        try (StrayErrors strays = new StrayErrors(List.of(driver))) {
            List<Scene> scenes = new ArrayList<>(programme.get());
            while (!scenes.isEmpty() && !isDecided() && !Thread.currentThread().isInterrupted()) {
                Scene scene = scenes.remove(0);
                if (!stages.isEmpty()) {
                    stages.get(stages.size() - 1).stopCountingStrays();
                }
                Stage stage = new Stage(scene, driver, limits, strays, findings);
                stages.add(stage);
                if (!stage.play()) {
                    scenes.removeIf(other -> other.claim() == scene.claim()); // each could take as long to break down
                }
            }
            Patience.until(limits.quiet(), this::isDecided);
            stages.stream().takeWhile(stage -> !isDecided()).forEach(Stage::finish);
            stages.forEach(Stage::cleanUp);
        }
    }

    private static boolean isMainlyAbout(List<Claim> sought, Scene scene) {
        return sought.stream()
                .anyMatch(claim -> claim.rule.group().equals(scene.claim().rule.group()));
    }

    private boolean isDecided() {
        return decided.test(findings);
    }
}
