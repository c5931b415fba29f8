package dev.lease.lint;

import com.google.errorprone.BugPattern;
import com.google.errorprone.VisitorState;
import com.google.errorprone.bugpatterns.BugChecker;
import com.google.errorprone.matchers.Description;
import com.sun.source.tree.MethodInvocationTree;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Optional;

/** Finds a constant timeout that is longer than the constant timeout of the parent. */
@BugPattern(
        summary = "A child never outlasts its parent, so this timeout cannot be reached.",
        severity = BugPattern.SeverityLevel.WARNING,
        linkType = BugPattern.LinkType.NONE)
@SuppressWarnings("serial")
public final class LeaseTimeoutTooLong extends BugChecker implements BugChecker.MethodInvocationTreeMatcher {

    /** Creates the check. */
    public LeaseTimeoutTooLong() {}

    @Override
    public Description matchMethodInvocation(MethodInvocationTree call, VisitorState state) {
        ConstantBudgets constants = new ConstantBudgets(state);
        return constants
                .timedChild(call)
                .flatMap(child -> compare(child, constants))
                .orElse(Description.NO_MATCH);
    }

    private Optional<Description> compare(ConstantBudgets.TimedChild child, ConstantBudgets constants) {
        Optional<Duration> asked = constants.duration(child.timeout());
        Optional<Duration> available = constants.budget(child.parent());
        if (asked.isEmpty() || available.isEmpty() || asked.get().compareTo(available.get()) <= 0) {
            return Optional.empty();
        }
        return Optional.of(buildDescription(child.timeout())
                .setMessage(
                        "This asks for %s, but the parent has at most %s and a child never outlasts it. Shorten this timeout, lengthen the parent's, or derive from detached() if the work must outlive the parent."
                                .formatted(inSeconds(asked.get()), inSeconds(available.get())))
                .build());
    }

    private static String inSeconds(Duration duration) {
        return BigDecimal.valueOf(duration.getSeconds())
                        .add(BigDecimal.valueOf(duration.getNano(), 9))
                        .stripTrailingZeros()
                        .toPlainString()
                + " s";
    }
}
