package dev.lease.lint;

import static com.google.errorprone.util.ASTHelpers.constValue;
import static com.google.errorprone.util.ASTHelpers.getReceiver;
import static com.google.errorprone.util.ASTHelpers.getSymbol;
import static com.google.errorprone.util.ASTHelpers.getType;
import static com.google.errorprone.util.ASTHelpers.stripParentheses;
import static java.util.Objects.requireNonNull;

import com.google.errorprone.VisitorState;
import com.sun.source.tree.ExpressionTree;
import com.sun.source.tree.LambdaExpressionTree;
import com.sun.source.tree.MethodInvocationTree;
import com.sun.source.tree.VariableTree;
import com.sun.source.util.TreePath;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Works out durations, and the budgets of leases, that are fixed by the source of one file. */
final class ConstantBudgets {
    /** Further than real definitions go, and the way out of fields that are defined by each other. */
    private static final int MAX_STEPS = 64;

    private static final Map<String, Duration> UNITS = Map.of(
            "ofNanos",
            Duration.ofNanos(1),
            "ofMillis",
            Duration.ofMillis(1),
            "ofSeconds",
            Duration.ofSeconds(1),
            "ofMinutes",
            Duration.ofMinutes(1),
            "ofHours",
            Duration.ofHours(1),
            "ofDays",
            Duration.ofDays(1));

    /** A call that makes a child with a timeout. */
    record TimedChild(ExpressionTree parent, ExpressionTree timeout) {}

    private final VisitorState state;
    private int steps;

    ConstantBudgets(VisitorState state) {
        this.state = state;
    }

    /** Recognises {@code withTimeout}, and the adapters' methods that take a parent and then a timeout. */
    Optional<TimedChild> timedChild(MethodInvocationTree call) {
        List<? extends ExpressionTree> arguments = call.getArguments();
        if (LeaseTypes.leaseMethod(call, state).equals("withTimeout")) {
            return Optional.of(new TimedChild(requireNonNull(getReceiver(call)), arguments.getLast()));
        }
        boolean derives = arguments.size() >= 2
                && getSymbol(call).owner.getQualifiedName().toString().startsWith("dev.lease.")
                && Syntax.calledName(call).matches("(defer|blocking|start|call|open).*")
                && LeaseTypes.isLeaseValue(arguments.get(0), state)
                && LeaseTypes.is(getType(arguments.get(1)), "java.time.Duration", state);
        return derives ? Optional.of(new TimedChild(arguments.get(0), arguments.get(1))) : Optional.empty();
    }

    /** Returns the most that a lease can have left. */
    Optional<Duration> budget(ExpressionTree expression) {
        ExpressionTree lease = stripParentheses(expression);
        if (++steps > MAX_STEPS) {
            return Optional.empty();
        }
        if (!(lease instanceof MethodInvocationTree call)) {
            return Syntax.fixedDeclaration(lease, state).flatMap(this::declaredBudget);
        }
        return switch (LeaseTypes.leaseMethod(call, state)) {
            case "withTimeout" -> timedChild(call).flatMap(this::budget);
            case "withCancel", "withDeadline", "withValue", "ensureActive" -> receiverBudget(call);
            case "linkedTo" ->
                shorter(receiverBudget(call), budget(call.getArguments().getFirst()));
            case "withGrace" ->
                receiverBudget(call)
                        .flatMap(budget ->
                                duration(call.getArguments().getFirst()).map(budget::plus));
            default -> Optional.empty();
        };
    }

    private Optional<Duration> budget(TimedChild child) {
        return shorter(budget(child.parent()), duration(child.timeout()));
    }

    private Optional<Duration> receiverBudget(MethodInvocationTree call) {
        return budget(requireNonNull(getReceiver(call)));
    }

    private Optional<Duration> declaredBudget(TreePath declaration) {
        if (Syntax.parent(declaration) instanceof LambdaExpressionTree
                && Syntax.parent(requireNonNull(declaration.getParentPath())) instanceof MethodInvocationTree call) {
            return timedChild(call).flatMap(this::budget);
        }
        return initializer(declaration).flatMap(this::budget);
    }

    Optional<Duration> duration(ExpressionTree expression) {
        ExpressionTree duration = stripParentheses(expression);
        if (++steps > MAX_STEPS) {
            return Optional.empty();
        }
        if (!(duration instanceof MethodInvocationTree call)) {
            return Syntax.fixedDeclaration(duration, state)
                    .flatMap(ConstantBudgets::initializer)
                    .flatMap(this::duration);
        }
        Duration unit = UNITS.get(Syntax.calledName(call));
        if (unit != null
                && LeaseTypes.is(getSymbol(call).owner.type, "java.time.Duration", state)
                && call.getArguments().size() == 1
                && constValue(call.getArguments().getFirst()) instanceof Number count) {
            // Saturates as the library does, so that no constant can overflow the sums made here.
            long limit = Long.MAX_VALUE / 2 / unit.toNanos();
            return Optional.of(
                    Math.abs(count.doubleValue()) < limit
                            ? unit.multipliedBy(count.longValue())
                            : Duration.ofNanos(Long.signum(count.longValue()) * (Long.MAX_VALUE / 2)));
        }
        return Optional.empty();
    }

    private static Optional<ExpressionTree> initializer(TreePath declaration) {
        return Optional.ofNullable(((VariableTree) declaration.getLeaf()).getInitializer());
    }

    private static Optional<Duration> shorter(Optional<Duration> one, Optional<Duration> other) {
        return Stream.concat(one.stream(), other.stream()).min(Duration::compareTo);
    }
}
