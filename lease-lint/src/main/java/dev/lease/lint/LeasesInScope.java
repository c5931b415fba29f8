package dev.lease.lint;

import static com.google.errorprone.util.ASTHelpers.getSymbol;
import static com.google.errorprone.util.ASTHelpers.isConsideredFinal;

import com.google.errorprone.VisitorState;
import com.sun.source.tree.BlockTree;
import com.sun.source.tree.CatchTree;
import com.sun.source.tree.LambdaExpressionTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.TryTree;
import com.sun.source.tree.VariableTree;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import javax.lang.model.element.ElementKind;

/** The leases that code can name: parameters and local variables, nearest first. A field's lifetime is unknown. */
final class LeasesInScope {
    private LeasesInScope() {}

    static List<VariableTree> all(VisitorState state) {
        List<VariableTree> leases = new ArrayList<>();
        Tree member = Syntax.member(state.getPath()).getLeaf();
        Tree inner = state.getPath().getLeaf();
        for (Tree outer : state.getPath()) {
            for (Tree earlier : declaredBefore(inner, outer).reversed()) {
                if (earlier instanceof VariableTree variable
                        && LeaseTypes.isLease(getSymbol(variable).type, state)
                        && isUsable(variable)) {
                    leases.add(variable);
                }
            }
            if (outer == member) {
                break;
            }
            inner = outer;
        }
        return leases;
    }

    static List<VariableTree> parameters(VisitorState state) {
        return all(state).stream()
                .filter(lease -> getSymbol(lease).getKind() == ElementKind.PARAMETER)
                .toList();
    }

    /** Returns the name to put in a fix, if there is no choice of lease to get wrong. */
    static Optional<String> soleName(List<VariableTree> leases) {
        return leases.size() == 1 && isConsideredFinal(getSymbol(leases.getFirst()))
                ? Optional.of(leases.getFirst().getName().toString())
                : Optional.empty();
    }

    private static boolean isUsable(VariableTree variable) {
        return !variable.getName().isEmpty()
                && (variable.getInitializer() != null || getSymbol(variable).getKind() == ElementKind.PARAMETER);
    }

    private static List<? extends Tree> declaredBefore(Tree inner, Tree outer) {
        List<? extends Tree> declared = switch (outer) {
            case MethodTree method -> method.getParameters();
            case LambdaExpressionTree lambda -> lambda.getParameters();
            case BlockTree block -> block.getStatements();
            case TryTree attempt ->
                inner instanceof CatchTree || inner == attempt.getFinallyBlock()
                        ? List.<Tree>of()
                        : attempt.getResources();
            default -> List.of();
        };
        return declared.stream().takeWhile(tree -> tree != inner).toList();
    }
}
