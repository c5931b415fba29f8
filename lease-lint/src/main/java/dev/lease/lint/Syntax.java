package dev.lease.lint;

import static com.google.errorprone.util.ASTHelpers.getSymbol;
import static com.google.errorprone.util.ASTHelpers.isConsideredFinal;
import static java.util.Objects.requireNonNull;

import com.google.errorprone.VisitorState;
import com.sun.source.tree.ClassTree;
import com.sun.source.tree.DoWhileLoopTree;
import com.sun.source.tree.EnhancedForLoopTree;
import com.sun.source.tree.ExpressionTree;
import com.sun.source.tree.ForLoopTree;
import com.sun.source.tree.IdentifierTree;
import com.sun.source.tree.LambdaExpressionTree;
import com.sun.source.tree.MethodInvocationTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.VariableTree;
import com.sun.source.tree.WhileLoopTree;
import com.sun.source.util.TreePath;
import com.sun.source.util.TreeScanner;
import com.sun.tools.javac.code.Symbol;
import com.sun.tools.javac.code.Symbol.VarSymbol;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Searches up and down a syntax tree. */
final class Syntax {
    private Syntax() {}

    /** Returns the paths of the trees at or below the root that pass the test. */
    static List<TreePath> findAll(TreePath root, Predicate<Tree> test) {
        List<TreePath> found = new ArrayList<>();
        new TreeScanner<@Nullable Void, TreePath>() {
            @Override
            public @Nullable Void scan(@Nullable Tree tree, TreePath parent) {
                if (tree == null) {
                    return null;
                }
                TreePath path = tree == root.getLeaf() ? root : new TreePath(parent, tree);
                if (test.test(tree)) {
                    found.add(path);
                }
                return super.scan(tree, path);
            }
        }.scan(root.getLeaf(), root);
        return found;
    }

    static boolean contains(TreePath root, Predicate<Tree> test) {
        return !findAll(root, test).isEmpty();
    }

    /** Like {@link #findAll}, without what is in nested lambdas and classes, which runs at another time. */
    static List<TreePath> findExecuted(TreePath root, Predicate<Tree> test) {
        return findAll(root, test).stream()
                .filter(path -> path == root || withinFunction(path).contains(root))
                .toList();
    }

    /** Returns the ancestors of a tree, nearest first, below the lambda, method or class that holds it. */
    static List<TreePath> withinFunction(TreePath path) {
        List<TreePath> ancestors = new ArrayList<>();
        for (TreePath above = path.getParentPath();
                above != null && !isFunction(above.getLeaf());
                above = above.getParentPath()) {
            ancestors.add(above);
        }
        return ancestors;
    }

    /** Returns the method, field or initializer that holds a tree. */
    static TreePath member(TreePath path) {
        TreePath member = path;
        while (member.getParentPath() != null && !(parent(member) instanceof ClassTree)) {
            member = member.getParentPath();
        }
        return member;
    }

    static Tree parent(TreePath path) {
        return requireNonNull(path.getParentPath()).getLeaf();
    }

    static boolean isLoop(Tree tree) {
        return tree instanceof WhileLoopTree
                || tree instanceof DoWhileLoopTree
                || tree instanceof ForLoopTree
                || tree instanceof EnhancedForLoopTree;
    }

    /** Returns what a loop tests on each turn, if anything. */
    static @Nullable ExpressionTree condition(Tree tree) {
        return switch (tree) {
            case WhileLoopTree loop -> loop.getCondition();
            case DoWhileLoopTree loop -> loop.getCondition();
            case ForLoopTree loop -> loop.getCondition();
            default -> null;
        };
    }

    /** Returns the name of the method that the tree calls, or else the empty string. */
    static String calledName(Tree tree) {
        return tree instanceof MethodInvocationTree call ? getSymbol(call).name.toString() : "";
    }

    static List<TreePath> usesOf(Symbol variable, TreePath within) {
        return findAll(within, tree -> tree instanceof IdentifierTree && variable.equals(getSymbol(tree)));
    }

    /** Returns the declaration, in this file, of the variable that an expression names, unless it is ever reassigned. */
    static Optional<TreePath> fixedDeclaration(ExpressionTree expression, VisitorState state) {
        if (!(getSymbol(expression) instanceof VarSymbol variable) || !isConsideredFinal(variable)) {
            return Optional.empty();
        }
        TreePath file = new TreePath(state.getPath().getCompilationUnit());
        return findAll(file, tree -> tree instanceof VariableTree declared && variable.equals(getSymbol(declared)))
                .stream()
                .findFirst();
    }

    private static boolean isFunction(Tree tree) {
        return tree instanceof LambdaExpressionTree || tree instanceof MethodTree || tree instanceof ClassTree;
    }
}
