package dev.lease.lint;

import static com.google.errorprone.util.ASTHelpers.getSymbol;
import static com.google.errorprone.util.ASTHelpers.getType;
import static com.google.errorprone.util.ASTHelpers.isSubtype;

import com.google.errorprone.VisitorState;
import com.sun.source.tree.ExpressionTree;
import com.sun.source.tree.MethodInvocationTree;
import com.sun.source.tree.Tree;
import com.sun.tools.javac.code.Symbol;
import com.sun.tools.javac.code.Type;
import javax.lang.model.type.TypeKind;
import org.jspecify.annotations.Nullable;

/** Recognises the library's types by name, so that the checks do not depend on it. */
final class LeaseTypes {
    static final String LEASE = "dev.lease.Lease";
    static final String OWNER = "dev.lease.CancellableLease";
    static final String ENDED = "dev.lease.LeaseEndedException";

    private LeaseTypes() {}

    static boolean is(@Nullable Type type, String name, VisitorState state) {
        return type != null
                && type.tsym != null
                && state.getTypes().erasure(type).tsym.getQualifiedName().contentEquals(name);
    }

    static boolean isA(@Nullable Type type, String supertype, VisitorState state) {
        return type != null
                && (type.getKind() == TypeKind.DECLARED || type.getKind() == TypeKind.TYPEVAR)
                && isSubtype(type, state.getTypeFromString(supertype), state);
    }

    static boolean isLease(@Nullable Type type, VisitorState state) {
        return is(type, LEASE, state) || is(type, OWNER, state);
    }

    /** Whether the tree is an expression whose value is a lease, and not merely the type's name. */
    static boolean isLeaseValue(Tree tree, VisitorState state) {
        return tree instanceof ExpressionTree
                && !(getSymbol(tree) instanceof Symbol.TypeSymbol)
                && isLease(getType(tree), state);
    }

    /** Returns the name of the method of {@code Lease} that the tree calls, or else the empty string. */
    static String leaseMethod(@Nullable Tree tree, VisitorState state) {
        return tree instanceof MethodInvocationTree call && isLease(getSymbol(call).owner.type, state)
                ? getSymbol(call).name.toString()
                : "";
    }
}
