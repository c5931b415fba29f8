package dev.lease.tck;

import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** What the scenes of one survey have shown of each claim. */
final class Findings {
    private final Set<Claim> asserted = EnumSet.noneOf(Claim.class);
    private final Map<Claim, Violation> violations = new EnumMap<>(Claim.class);

    private int tooManyRuns = Integer.MAX_VALUE;

    synchronized void hadNoRoomFor(int runs) {
        tooManyRuns = Math.min(tooManyRuns, runs);
    }

    synchronized boolean mayHaveRoomFor(int runs) {
        return runs < tooManyRuns;
    }

    synchronized void held(Claim claim) {
        asserted.add(claim);
    }

    /** Keeps the first violation, but prefers one that shows the rule broken to one that never came to it. */
    synchronized void broken(Claim claim, Violation violation) {
        violations.merge(claim, violation, (first, next) -> !first.reachedRule && next.reachedRule ? next : first);
    }

    synchronized boolean hasFailed(Claim claim) {
        return violations.containsKey(claim);
    }

    synchronized boolean isShownFalse(Claim claim) {
        return violations.containsKey(claim) && violations.get(claim).reachedRule;
    }

    /** Throws if the claim failed or a failure kept the scenes from it. Returns why it is skipped, if it is. */
    synchronized Optional<String> verdict(Claim claim, Driver driver) {
        Violation violation = violations.get(claim);
        if (violation != null) {
            throw violation;
        }
        if (asserted.contains(claim)) {
            return Optional.empty();
        }
        for (Violation other : violations.values()) {
            if (!other.reachedRule) {
                throw new Violation(
                        claim.rule + " could not be checked for " + driver + ", because " + other.headline(),
                        false,
                        other);
            }
        }
        return Optional.of(violations.isEmpty() ? claim.hint() : "not reached; mend the tests that fail first");
    }
}
