package dev.lease.lint;

import static com.google.errorprone.util.ASTHelpers.getStartPosition;
import static com.google.errorprone.util.ASTHelpers.getSymbol;
import static com.google.errorprone.util.ASTHelpers.getType;
import static com.google.errorprone.util.ASTHelpers.isConsideredFinal;
import static java.util.Objects.requireNonNull;

import com.google.errorprone.BugPattern;
import com.google.errorprone.VisitorState;
import com.google.errorprone.bugpatterns.BugChecker;
import com.google.errorprone.fixes.SuggestedFix;
import com.google.errorprone.fixes.SuggestedFixes;
import com.google.errorprone.matchers.Description;
import com.google.errorprone.util.TargetType;
import com.sun.source.tree.AssignmentTree;
import com.sun.source.tree.BinaryTree;
import com.sun.source.tree.BlockTree;
import com.sun.source.tree.ConditionalExpressionTree;
import com.sun.source.tree.ExpressionStatementTree;
import com.sun.source.tree.MemberReferenceTree;
import com.sun.source.tree.MemberSelectTree;
import com.sun.source.tree.MethodInvocationTree;
import com.sun.source.tree.ParenthesizedTree;
import com.sun.source.tree.TryTree;
import com.sun.source.tree.TypeCastTree;
import com.sun.source.tree.VariableTree;
import com.sun.source.util.TreePath;
import com.sun.tools.javac.code.Symbol;
import com.sun.tools.javac.code.Symbol.MethodSymbol;
import com.sun.tools.javac.code.Symbol.VarSymbol;
import com.sun.tools.javac.code.Type;
import java.util.HashSet;
import java.util.Optional;
import java.util.Set;

/** Finds a new {@code CancellableLease} that is dropped, or neither closed nor handed to someone who can close it. */
@BugPattern(
        summary =
                "This lease is never closed, so work started under it can outlive this code. Open it in try-with-resources, or hand it on as a CancellableLease.",
        severity = BugPattern.SeverityLevel.WARNING,
        linkType = BugPattern.LinkType.NONE)
@SuppressWarnings("serial")
public final class LeaseNotClosed extends BugChecker implements BugChecker.MethodInvocationTreeMatcher {
    private static final Set<String> ENDS = Set.of("close", "cancel");
    private static final Set<String> ONLY_LOOKS =
            Set.of("isActive", "ensureActive", "ending", "remaining", "await", "sleep");

    /** The adapters' methods that tie a lease to a timer, a socket or an actor, which needs no closing. */
    private static final Set<String> SELF_ENDING =
            Set.of("setTimer", "setPeriodic", "timerLease", "webSocketLease", "untilTerminated");

    /** Creates the check. */
    public LeaseNotClosed() {}

    @Override
    public Description matchMethodInvocation(MethodInvocationTree call, VisitorState state) {
        if (!makesOwner(getSymbol(call), state) || reachesCloser(state.getPath(), new HashSet<>(), state)) {
            return Description.NO_MATCH;
        }
        Description.Builder finding = buildDescription(call);
        if (Syntax.parent(state.getPath()) instanceof ExpressionStatementTree) {
            finding.setMessage(
                    "This makes a child lease and drops it; the parent is unchanged. Keep the child in try-with-resources, and pass it to the work.");
        }
        tryWithResources(state).ifPresent(finding::addFix);
        return finding.build();
    }

    /** A method that is given a parent derives from it. Others may be getters, or hand back the owner they are given. */
    private static boolean makesOwner(MethodSymbol method, VisitorState state) {
        return LeaseTypes.is(method.getReturnType(), LeaseTypes.OWNER, state)
                && !SELF_ENDING.contains(method.name.toString())
                && !takes(method, LeaseTypes.OWNER, state)
                && (LeaseTypes.isLease(method.owner.type, state) || takes(method, LeaseTypes.LEASE, state));
    }

    private static boolean takes(MethodSymbol method, String type, VisitorState state) {
        return method.getParameters().stream().anyMatch(parameter -> LeaseTypes.is(parameter.type, type, state));
    }

    /** Follows an owner to where it goes. What it cannot follow is taken to be closed. */
    private static boolean reachesCloser(TreePath value, Set<Symbol> followed, VisitorState state) {
        TreePath user = requireNonNull(value.getParentPath());
        return switch (user.getLeaf()) {
            case ParenthesizedTree same -> reachesCloser(user, followed, state);
            case TypeCastTree same -> reachesCloser(user, followed, state);
            case ConditionalExpressionTree same -> reachesCloser(user, followed, state);
            case ExpressionStatementTree dropped -> false;
            case BinaryTree compared -> false;
            case TryTree resource -> true;
            case MemberSelectTree member -> ENDS.contains(member.getIdentifier().toString());
            case MemberReferenceTree member -> ENDS.contains(member.getName().toString());
            case VariableTree variable -> isClosedThrough(getSymbol(variable), user, followed, state);
            case AssignmentTree assignment ->
                assignment.getVariable() != value.getLeaf()
                        && (!(getSymbol(assignment.getVariable()) instanceof VarSymbol variable)
                                || isClosedThrough(variable, user, followed, state));
            default -> {
                TargetType target = TargetType.targetType(state.withPath(value));
                yield target == null || !LeaseTypes.is(target.type(), LeaseTypes.LEASE, state);
            }
        };
    }

    private static boolean isClosedThrough(VarSymbol variable, TreePath at, Set<Symbol> followed, VisitorState state) {
        return switch (variable.getKind()) {
            case RESOURCE_VARIABLE -> true;
            case FIELD -> variable.isStatic() || !LeaseTypes.is(variable.type, LeaseTypes.LEASE, state);
            default ->
                followed.add(variable)
                        && Syntax.usesOf(variable, Syntax.member(at)).stream()
                                .anyMatch(use -> reachesCloser(use, followed, state));
        };
    }

    /** Closing at the end of the block is safe only if nothing that was given the lease can still be running. */
    private static Optional<SuggestedFix> tryWithResources(VisitorState state) {
        TreePath declaration = requireNonNull(state.getPath().getParentPath());
        if (!(declaration.getLeaf() instanceof VariableTree variable)
                || !(Syntax.parent(declaration) instanceof BlockTree block)
                || !isConsideredFinal(getSymbol(variable))
                || block.getStatements().stream()
                                .filter(other -> getStartPosition(other) == getStartPosition(variable))
                                .count()
                        > 1) {
            return Optional.empty();
        }
        TreePath blockPath = requireNonNull(declaration.getParentPath());
        if (!Syntax.usesOf(getSymbol(variable), blockPath).stream()
                .allMatch(use -> Syntax.withinFunction(use).contains(blockPath) && isOverOnReturn(use, state))) {
            return Optional.empty();
        }
        SuggestedFix.Builder fix = SuggestedFix.builder();
        String type = SuggestedFixes.qualifyType(state, fix, LeaseTypes.OWNER);
        String opening = "try (%s %s = %s) {"
                .formatted(
                        type,
                        variable.getName(),
                        state.getSourceForNode(state.getPath().getLeaf()));
        int end = state.getEndPosition(block) - 1;
        return Optional.of(
                fix.replace(variable, opening).replace(end, end, "}\n").build());
    }

    private static boolean isOverOnReturn(TreePath use, VisitorState state) {
        TreePath call = requireNonNull(use.getParentPath());
        if (call.getLeaf() instanceof MemberSelectTree member) {
            String name = member.getIdentifier().toString();
            return ONLY_LOOKS.contains(name)
                    && (!name.equals("ensureActive")
                            || Syntax.parent(requireNonNull(call.getParentPath())) instanceof ExpressionStatementTree);
        }
        Type result = getType(call.getLeaf());
        return BlockingCalls.blocks(call.getLeaf(), state)
                && result != null
                && (result.isPrimitiveOrVoid() || LeaseTypes.is(result, "java.lang.String", state));
    }
}
