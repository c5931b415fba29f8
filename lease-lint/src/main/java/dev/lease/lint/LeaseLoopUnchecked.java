package dev.lease.lint;

import static com.google.errorprone.util.ASTHelpers.constValue;
import static com.google.errorprone.util.ASTHelpers.getStartPosition;
import static com.google.errorprone.util.ASTHelpers.getSymbol;
import static com.google.errorprone.util.ASTHelpers.getType;

import com.google.errorprone.BugPattern;
import com.google.errorprone.VisitorState;
import com.google.errorprone.bugpatterns.BugChecker;
import com.google.errorprone.matchers.Description;
import com.sun.source.tree.DoWhileLoopTree;
import com.sun.source.tree.EnhancedForLoopTree;
import com.sun.source.tree.ExpressionStatementTree;
import com.sun.source.tree.ExpressionTree;
import com.sun.source.tree.ForLoopTree;
import com.sun.source.tree.IdentifierTree;
import com.sun.source.tree.MemberSelectTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.TryTree;
import com.sun.source.tree.VariableTree;
import com.sun.source.tree.WhileLoopTree;
import com.sun.source.util.TreePath;
import com.sun.tools.javac.code.Symbol;
import com.sun.tools.javac.code.Symbol.MethodSymbol;
import com.sun.tools.javac.code.Symbol.VarSymbol;
import com.sun.tools.javac.code.Type;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Finds a loop that blocks or has no bound, in a method that takes a lease, and that never consults or passes it. */
@BugPattern(
        summary = "This loop goes on after its lease has ended.",
        severity = BugPattern.SeverityLevel.WARNING,
        linkType = BugPattern.LinkType.NONE)
@SuppressWarnings("serial")
public final class LeaseLoopUnchecked extends BugChecker
        implements BugChecker.WhileLoopTreeMatcher,
                BugChecker.DoWhileLoopTreeMatcher,
                BugChecker.ForLoopTreeMatcher,
                BugChecker.EnhancedForLoopTreeMatcher {
    private static final List<String> PLAIN_DATA =
            List.of("java.util.Collection", "java.util.Map", "java.lang.CharSequence");

    /** The ends of a stream in blocking code, which throw when their lease has ended. */
    private static final List<String> UNDER_A_LEASE =
            List.of("dev.lease.LeaseProducer.Sink", "dev.lease.LeaseIterable");

    /** Creates the check. */
    public LeaseLoopUnchecked() {}

    @Override
    public Description matchWhileLoop(WhileLoopTree loop, VisitorState state) {
        return match(state);
    }

    @Override
    public Description matchDoWhileLoop(DoWhileLoopTree loop, VisitorState state) {
        return match(state);
    }

    @Override
    public Description matchForLoop(ForLoopTree loop, VisitorState state) {
        return match(state);
    }

    @Override
    public Description matchEnhancedForLoop(EnhancedForLoopTree loop, VisitorState state) {
        return match(state);
    }

    private Description match(VisitorState state) {
        TreePath loop = state.getPath();
        List<VariableTree> leases = LeasesInScope.parameters(state);
        if (leases.isEmpty()
                || leases.stream().allMatch(LeaseLoopUnchecked::isInjectedByJUnit)
                || !ignoresLease(loop, state)
                || isExempt(loop, state)
                || Syntax.withinFunction(loop).stream()
                        .anyMatch(outer -> Syntax.isLoop(outer.getLeaf()) && ignoresLease(outer, state))) {
            return Description.NO_MATCH;
        }
        return buildDescription(loop.getLeaf())
                .setMessage(
                        "This loop %s, and goes on after '%2$s' has ended. Call %2$s.ensureActive() on each turn, or pass %2$s to the work."
                                .formatted(
                                        blocks(loop, state) ? "blocks" : "has no bound",
                                        leases.getFirst().getName()))
                .build();
    }

    /** A test's lease is what it tests with, and not a budget for the test. */
    private static boolean isInjectedByJUnit(VariableTree lease) {
        return getSymbol(lease).owner instanceof MethodSymbol method
                && method.getParameters().contains(getSymbol(lease))
                && method.getAnnotationMirrors().stream()
                        .anyMatch(annotation -> annotation
                                .type
                                .tsym
                                .getQualifiedName()
                                .toString()
                                .startsWith("org.junit."));
    }

    private static boolean ignoresLease(TreePath loop, VisitorState state) {
        return (blocks(loop, state) || isEndless(loop)) && !consultsLease(loop, state);
    }

    private static boolean blocks(TreePath loop, VisitorState state) {
        return Syntax.findExecuted(loop, tree -> BlockingCalls.blocks(tree, state)).stream()
                .anyMatch(call -> isRepeated(call, loop, state));
    }

    /** A compare-and-set loop has no bound on paper only. */
    private static boolean isEndless(TreePath loop) {
        ExpressionTree condition = Syntax.condition(loop.getLeaf());
        return (condition == null ? loop.getLeaf() instanceof ForLoopTree : Boolean.TRUE.equals(constValue(condition)))
                && !Syntax.contains(loop, tree -> Syntax.calledName(tree).matches("(weakC|c)ompareAnd.*"));
    }

    private static boolean consultsLease(TreePath loop, VisitorState state) {
        Set<Symbol> tied = tiedToLease(loop, state);
        return Syntax.findAll(loop, tree -> tellsOfEnd(tree, tied, state)).stream()
                .anyMatch(use -> isRepeated(use, loop, state));
    }

    private static boolean tellsOfEnd(Tree tree, Set<Symbol> tied, VisitorState state) {
        return LeaseTypes.isLeaseValue(tree, state)
                || tied.contains(getSymbol(tree))
                || UNDER_A_LEASE.stream().anyMatch(type -> LeaseTypes.is(getType(tree), type, state));
    }

    /** What yields the collection of a for-each loop runs once. Any other iterable may be lazy. */
    private static boolean isRepeated(TreePath part, TreePath loop, VisitorState state) {
        return !(loop.getLeaf() instanceof EnhancedForLoopTree each
                && isPlainData(getType(each.getExpression()), state)
                && Syntax.contains(new TreePath(loop, each.getExpression()), tree -> tree == part.getLeaf()));
    }

    /**
     * Returns the variables through which the loop may learn of the end: those that an earlier statement names together
     * with a lease, as in opening a nursery or closing a socket from a listener.
     */
    private static Set<Symbol> tiedToLease(TreePath loop, VisitorState state) {
        Set<Symbol> tied = new HashSet<>();
        int start = getStartPosition(loop.getLeaf());
        for (TreePath statement : Syntax.findAll(
                Syntax.member(loop),
                tree -> (tree instanceof VariableTree || tree instanceof ExpressionStatementTree)
                        && state.getEndPosition(tree) <= start)) {
            if (Syntax.contains(statement, tree -> tellsOfEnd(tree, tied, state))) {
                for (TreePath named : Syntax.findAll(
                        statement, tree -> tree instanceof IdentifierTree || tree instanceof VariableTree)) {
                    if (getSymbol(named.getLeaf()) instanceof VarSymbol variable
                            && !isPlainData(variable.type, state)
                            && isTiedBy(named)) {
                        tied.add(variable);
                    }
                }
            }
        }
        return tied;
    }

    /** A client that was once called with a lease is not tied to it, but what a listener acts on is. */
    private static boolean isTiedBy(TreePath named) {
        if (!(Syntax.parent(named) instanceof MemberSelectTree)) {
            return true;
        }
        for (Tree outer : named) {
            if (Syntax.calledName(outer).equals("onEnd")) {
                return true;
            }
        }
        return false;
    }

    private static boolean isPlainData(@Nullable Type type, VisitorState state) {
        return type == null
                || type.isPrimitive()
                || state.getTypes().isArray(type)
                || PLAIN_DATA.stream().anyMatch(data -> LeaseTypes.isA(type, data, state));
    }

    /** Clean-up must run to its end, and an interrupt or the current lease can stop a loop that names none. */
    private static boolean isExempt(TreePath loop, VisitorState state) {
        Tree inner = loop.getLeaf();
        for (Tree outer : loop) {
            if (outer instanceof TryTree attempt
                    && (inner == attempt.getFinallyBlock()
                            || attempt.getResources().stream()
                                    .anyMatch(resource ->
                                            LeaseTypes.is(getType(resource), "dev.lease.spi.InterruptFence", state)))) {
                return true;
            }
            if (Syntax.calledName(outer).matches("interruptibly|.*Interruptibly")
                    || Set.of("run", "call", "onEnd").contains(LeaseTypes.leaseMethod(outer, state))) {
                return true;
            }
            inner = outer;
        }
        return false;
    }
}
