package dev.lease.lint;

import static com.google.errorprone.util.ASTHelpers.getStartPosition;
import static com.google.errorprone.util.ASTHelpers.getSymbol;
import static com.google.errorprone.util.ASTHelpers.getType;
import static com.google.errorprone.util.ASTHelpers.isSubtype;
import static java.util.Objects.requireNonNull;

import com.google.errorprone.BugPattern;
import com.google.errorprone.VisitorState;
import com.google.errorprone.bugpatterns.BugChecker;
import com.google.errorprone.fixes.SuggestedFix;
import com.google.errorprone.matchers.Description;
import com.google.errorprone.suppliers.Supplier;
import com.google.errorprone.suppliers.Suppliers;
import com.sun.source.tree.BreakTree;
import com.sun.source.tree.CatchTree;
import com.sun.source.tree.ExpressionStatementTree;
import com.sun.source.tree.ExpressionTree;
import com.sun.source.tree.IdentifierTree;
import com.sun.source.tree.MethodInvocationTree;
import com.sun.source.tree.ReturnTree;
import com.sun.source.tree.ThrowTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.TryTree;
import com.sun.source.tree.UnionTypeTree;
import com.sun.source.util.TreePath;
import com.sun.tools.javac.code.Symbol.VarSymbol;
import com.sun.tools.javac.code.Type;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Finds a {@code LeaseEndedException} that is caught and ignored inside a loop. */
@BugPattern(
        summary =
                "An ended lease never recovers, so this loop will go on failing. Rethrow, leave the loop, or ask the outer lease with ensureActive() before the next turn.",
        severity = BugPattern.SeverityLevel.WARNING,
        linkType = BugPattern.LinkType.NONE)
@SuppressWarnings("serial")
public final class LeaseEndIgnored extends BugChecker implements BugChecker.CatchTreeMatcher {
    private static final Supplier<Type> ENDED = Suppliers.typeFromString(LeaseTypes.ENDED);
    private static final Set<String> ASKS = Set.of("isActive", "ensureActive", "ending", "sleep", "await");
    private static final Set<String> LOGS = Set.of(
            "log",
            "trace",
            "debug",
            "info",
            "warn",
            "warning",
            "error",
            "severe",
            "fine",
            "print",
            "println",
            "printf",
            "printStackTrace",
            "withCause",
            "setCause");

    /** Creates the check. */
    public LeaseEndIgnored() {}

    @Override
    public Description matchCatch(CatchTree handler, VisitorState state) {
        Optional<TreePath> loop = Syntax.withinFunction(state.getPath()).stream()
                .filter(outer -> Syntax.isLoop(outer.getLeaf()))
                .findFirst();
        if (loop.isEmpty()
                || !catchesEnding(handler, state)
                || leavesLoop(loop.get(), state)
                || usesException(handler, state)
                || asksLease(loop.get(), state)) {
            return Description.NO_MATCH;
        }
        int opening = getStartPosition(handler.getBlock()) + 1;
        Description.Builder finding = buildDescription(handler);
        LeasesInScope.soleName(LeasesInScope.all(state))
                .ifPresent(name ->
                        finding.addFix(SuggestedFix.replace(opening, opening, " " + name + ".ensureActive();")));
        return finding.build();
    }

    /** A broad clause counts only if it is the one that gets what the block's own {@code ensureActive()} throws. */
    private static boolean catchesEnding(CatchTree handler, VisitorState state) {
        if (caught(handler).anyMatch(type -> LeaseTypes.isA(type, LeaseTypes.ENDED, state))) {
            return true;
        }
        Type ended = ENDED.get(state);
        TreePath attempt = requireNonNull(state.getPath().getParentPath());
        TryTree statement = (TryTree) attempt.getLeaf();
        return !Syntax.findExecuted(
                                new TreePath(attempt, statement.getBlock()),
                                tree -> LeaseTypes.leaseMethod(tree, state).equals("ensureActive"))
                        .isEmpty()
                && statement.getCatches().stream()
                                .filter(clause -> caught(clause).anyMatch(type -> isSubtype(ended, type, state)))
                                .findFirst()
                                .orElse(null)
                        == handler;
    }

    private static Stream<Type> caught(CatchTree handler) {
        Tree declared = handler.getParameter().getType();
        List<? extends Tree> types =
                declared instanceof UnionTypeTree union ? union.getTypeAlternatives() : List.of(declared);
        return types.stream().map(type -> requireNonNull(getType(type)));
    }

    private static boolean leavesLoop(TreePath loop, VisitorState state) {
        ExpressionTree condition = Syntax.condition(loop.getLeaf());
        Predicate<Tree> leaves = tree -> switch (tree) {
            case ThrowTree exit -> true;
            case ReturnTree exit -> true;
            case BreakTree exit -> true;
            case MethodInvocationTree call ->
                Set.of("interrupt", "exit", "fail").contains(Syntax.calledName(call));
            // It may be setting what the loop tests.
            case IdentifierTree name ->
                condition != null
                        && getSymbol(name) instanceof VarSymbol variable
                        && (LeaseTypes.is(variable.type, "boolean", state)
                                || LeaseTypes.is(variable.type, "java.util.concurrent.atomic.AtomicBoolean", state))
                        && !Syntax.usesOf(variable, new TreePath(loop, condition))
                                .isEmpty();
            default -> false;
        };
        return !Syntax.findExecuted(state.getPath(), leaves).isEmpty();
    }

    /** Logging an exception is ignoring it. Keeping it or passing it on is not. */
    private static boolean usesException(CatchTree handler, VisitorState state) {
        return Syntax.usesOf(getSymbol(handler.getParameter()), state.getPath()).stream()
                .anyMatch(use -> Syntax.withinFunction(use).stream()
                        .noneMatch(outer -> LOGS.contains(Syntax.calledName(outer.getLeaf()))));
    }

    /** Whether the loop asks a lease where this clause cannot swallow the answer. */
    private static boolean asksLease(TreePath loop, VisitorState state) {
        Tree guarded = ((TryTree) Syntax.parent(state.getPath())).getBlock();
        return Syntax.findExecuted(
                        loop,
                        tree -> ASKS.contains(LeaseTypes.leaseMethod(tree, state))
                                || Syntax.calledName(tree).equals("nextDelay"))
                .stream()
                .anyMatch(ask -> Syntax.calledName(ask.getLeaf()).equals("ensureActive")
                        ? Syntax.withinFunction(ask).stream().noneMatch(outer -> outer.getLeaf() == guarded)
                        : !(Syntax.parent(ask) instanceof ExpressionStatementTree));
    }
}
