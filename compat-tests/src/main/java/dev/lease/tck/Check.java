package dev.lease.tck;

import static java.util.Objects.requireNonNull;

import dev.lease.tck.Driver.Shape;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One test of one rule.
 *
 * @param rule the rule
 * @param name the behaviour that it shows
 * @param body the test, if it has a trial of its own
 * @param claim otherwise, what it asks of the survey
 * @param applies which drivers' suites it is in
 * @param needs what a driver in whose suite it is must have, or else skip it
 * @param rounds how often it runs
 * @param optional whether it is skipped unless the driver {@linkplain Driver#alsoKeeps asks for} its rule
 */
record Check(
        Rule rule,
        String name,
        @Nullable Consumer<Trial> body,
        @Nullable Claim claim,
        Predicate<Driver> applies,
        List<Capability> needs,
        int rounds,
        boolean optional) {

    /** A check in every suite, which no driver can skip. */
    static Check of(Rule rule, String name, Consumer<Trial> body) {
        return new Check(rule, name, body, null, driver -> true, List.of(), 1, false);
    }

    static Check of(Claim claim) {
        return new Check(claim.rule, claim.text, null, claim, claim::isInSuiteOf, claim.needs(), 1, false);
    }

    Check on(Shape... shapes) {
        return when(driver -> List.of(shapes).contains(driver.shape()));
    }

    /** For the shapes that have a consumer. */
    Check onOutcomes() {
        return on(Shape.RESULT, Shape.STREAM, Shape.BLOCKING);
    }

    /** For drivers that are held to this check in place of those that need the capability. */
    Check insteadOf(Capability capability) {
        return when(driver -> !driver.has(capability));
    }

    Check when(Predicate<Driver> condition) {
        return new Check(rule, name, body, claim, applies.and(condition), needs, rounds, optional);
    }

    Check needing(Capability... capabilities) {
        return new Check(rule, name, body, claim, applies, List.of(capabilities), rounds, optional);
    }

    Check onRequest() {
        return new Check(rule, name, body, claim, applies, needs, rounds, true);
    }

    /** For a body that calls {@link Trial#race}. */
    Check racing() {
        return new Check(rule, name, body, claim, applies, needs, Race.ROUNDS, optional);
    }

    /** Throws a {@link Violation} if the driver fails, and otherwise returns the reason for a skip, if it was one. */
    Optional<String> run(Driver driver, Limits limits) {
        return run(new Survey(driver, limits, claim == null ? List.of() : List.of(claim)));
    }

    /** The same, for one of a suite of checks that share a survey. */
    Optional<String> run(Survey survey) {
        Driver driver = survey.driver;
        Optional<String> skip =
                needs.stream().flatMap(need -> driver.whyItLacks(need).stream()).findFirst();
        if (skip.isEmpty() && optional && !driver.hasAskedFor(rule)) {
            return Optional.of(
                    "if the bridge keeps this rule, call alsoKeeps(\"" + rule + "\") in the driver's constructor");
        }
        if (body == null) {
            return skip.or(() -> survey.verdict(requireNonNull(claim)));
        }
        Random random = new Random(Race.seed());
        for (int round = 0; round < rounds && skip.isEmpty(); round++) {
            Race race = new Race(round, random);
            String subject = driver + ", " + name + (rounds > 1 ? " (" + race + ")" : "");
            skip = Trial.conduct(rule, subject, List.of(driver), survey.limits, race, body);
        }
        return skip;
    }

    @Override
    public String toString() {
        return rule + " " + name;
    }
}
