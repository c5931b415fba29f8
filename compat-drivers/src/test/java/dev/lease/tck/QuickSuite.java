package dev.lease.tck;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toList;

import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A driver's whole suite, cut up for mutation testing. PIT runs only the tests that reach a mutant, the quickest first, and
 * starts a new JVM after one that overruns. So the parts are small, each stops at its first failure, and they are less
 * patient than usual, though more than any adapter's own waits.
 */
public final class QuickSuite {
    private static final Duration WAIT = Duration.ofSeconds(1);
    private static final Limits LIMITS = new Limits(WAIT, WAIT, Duration.ofMillis(3), WAIT.multipliedBy(2));

    private QuickSuite() {}

    /** The parts by name: one for each table of scenes, and one for each group of rules that has other checks. */
    public static Map<String, Runnable> partsOf(Driver driver) {
        Map<String, Runnable> parts = new LinkedHashMap<>();
        List<Check> suite = Suite.of(driver);
        List<Check> claims =
                suite.stream().filter(check -> check.claim() != null).toList();
        Survey.scenesFor(driver).stream()
                .collect(groupingBy(scene -> scene.getClass().getSimpleName(), TreeMap::new, toList()))
                .forEach((table, scenes) -> parts.put(table, () -> run(driver, claims, scenes)));
        suite.stream()
                .filter(check -> check.claim() == null)
                .collect(groupingBy(QuickSuite::partOf, TreeMap::new, toList()))
                .forEach((name, checks) -> parts.put(name, () -> run(driver, checks, List.of())));
        return parts;
    }

    private static String partOf(Check check) {
        return check.rounds() > 1 ? "races" : check.rule().group().equals("A15") ? "A15" : "checks";
    }

    private static void run(Driver driver, List<Check> checks, List<Scene> scenes) {
        Daemons.renew(); // the mutant before ran in this JVM
        List<Claim> binding = checks.stream()
                .map(Check::claim)
                .filter(claim -> claim != null && claim.binds(driver))
                .toList();
        Survey survey = new Survey(
                driver, LIMITS, () -> scenes, findings -> binding.stream().anyMatch(findings::hasFailed));
        checks.forEach(check -> check.run(survey));
    }
}
