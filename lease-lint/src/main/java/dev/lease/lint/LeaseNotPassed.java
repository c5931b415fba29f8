package dev.lease.lint;

import static com.google.errorprone.util.ASTHelpers.getReceiver;
import static com.google.errorprone.util.ASTHelpers.getStartPosition;
import static com.google.errorprone.util.ASTHelpers.getSymbol;
import static com.google.errorprone.util.ASTHelpers.getType;
import static com.google.errorprone.util.ASTHelpers.isSameType;
import static java.util.Objects.requireNonNull;

import com.google.errorprone.BugPattern;
import com.google.errorprone.VisitorState;
import com.google.errorprone.bugpatterns.BugChecker;
import com.google.errorprone.fixes.SuggestedFix;
import com.google.errorprone.matchers.Description;
import com.google.errorprone.util.ASTHelpers;
import com.sun.source.tree.AssignmentTree;
import com.sun.source.tree.BinaryTree;
import com.sun.source.tree.ClassTree;
import com.sun.source.tree.ConditionalExpressionTree;
import com.sun.source.tree.ExpressionTree;
import com.sun.source.tree.MemberSelectTree;
import com.sun.source.tree.MethodInvocationTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.VariableTree;
import com.sun.tools.javac.code.Symbol;
import com.sun.tools.javac.code.Symbol.MethodSymbol;
import com.sun.tools.javac.code.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import javax.lang.model.element.Modifier;

/** Finds {@code Lease.background()}, or an overload that takes no lease, where a lease is in scope. */
@BugPattern(
        summary = "A lease is in scope, but this work is not under it. Pass it on.",
        severity = BugPattern.SeverityLevel.WARNING,
        linkType = BugPattern.LinkType.NONE)
@SuppressWarnings("serial")
public final class LeaseNotPassed extends BugChecker implements BugChecker.MethodInvocationTreeMatcher {
    /** Its overloads without a lease take one from the subscriber's context. */
    private static final String REACTOR_ADAPTER = "dev.lease.reactor.ReactorLeases";

    /** Creates the check. */
    public LeaseNotPassed() {}

    @Override
    public Description matchMethodInvocation(MethodInvocationTree call, VisitorState state) {
        List<VariableTree> leases = LeasesInScope.all(state);
        if (leases.isEmpty()) {
            return Description.NO_MATCH;
        }
        return LeaseTypes.leaseMethod(call, state).equals("background")
                        && call.getArguments().isEmpty()
                ? matchBackground(call, leases, state)
                : matchOverload(call, leases, state);
    }

    private Description matchBackground(MethodInvocationTree call, List<VariableTree> inScope, VisitorState state) {
        Tree user = Syntax.parent(state.getPath());
        // One method may start several trees side by side.
        List<VariableTree> leases = inScope.stream()
                .filter(lease -> !(user instanceof MemberSelectTree && isOwnRoot(lease, state)))
                .toList();
        if (leases.isEmpty() || isComparisonOrDefault(user, state)) {
            return Description.NO_MATCH;
        }
        Description.Builder finding = buildDescription(call)
                .setMessage(
                        "background() cuts this work off from '%1$s', its deadline and its values. Use %1$s, or %1$s.detached() if the work must outlive it."
                                .formatted(leases.getFirst().getName()));
        LeasesInScope.soleName(leases)
                .ifPresent(name -> finding.addFix(SuggestedFix.replace(call, name))
                        .addFix(SuggestedFix.replace(call, name + ".detached()")));
        return finding.build();
    }

    private static boolean isOwnRoot(VariableTree lease, VisitorState state) {
        ExpressionTree link = lease.getInitializer();
        while (!LeaseTypes.leaseMethod(link, state).isEmpty()) {
            if (LeaseTypes.leaseMethod(link, state).equals("background")) {
                return true;
            }
            link = getReceiver(requireNonNull(link));
        }
        return link != null
                && Syntax.fixedDeclaration(link, state)
                        .filter(path -> getStartPosition(path.getLeaf()) < getStartPosition(lease)
                                && isOwnRoot((VariableTree) path.getLeaf(), state))
                        .isPresent();
    }

    private static boolean isComparisonOrDefault(Tree user, VisitorState state) {
        return user instanceof BinaryTree
                || user instanceof ConditionalExpressionTree
                || (user instanceof AssignmentTree assignment
                        && LeasesInScope.all(state).stream()
                                .anyMatch(lease -> getSymbol(lease).equals(getSymbol(assignment.getVariable()))))
                || Set.of("equals", "orElse", "requireNonNullElse", "assertSame", "assertNotSame", "assertEquals")
                        .contains(Syntax.calledName(user));
    }

    private Description matchOverload(MethodInvocationTree call, List<VariableTree> leases, VisitorState state) {
        MethodSymbol called = getSymbol(call);
        if (called.isConstructor()
                || called.owner.getQualifiedName().contentEquals(REACTOR_ADAPTER)
                || call.getArguments().stream().anyMatch(argument -> LeaseTypes.isLeaseValue(argument, state))) {
            return Description.NO_MATCH;
        }
        Symbol caller = getSymbol(Syntax.member(state.getPath()).getLeaf());
        if (caller != null && caller.name.equals(called.name)) {
            return Description.NO_MATCH; // the overload with a lease is built on the one without
        }
        ExpressionTree receiver = getReceiver(call);
        Type site = state.getTypes().erasure(receiver == null ? called.owner.type : requireNonNull(getType(receiver)));
        for (Type type : state.getTypes().closure(site)) {
            for (Symbol member : type.tsym.members().getSymbolsByName(called.name)) {
                int position = member instanceof MethodSymbol overload && canStandIn(overload, called, state)
                        ? extraLeasePosition(overload, called, state)
                        : -1;
                if (position >= 0) {
                    return describeOverload(call, (MethodSymbol) member, position, leases, state);
                }
            }
        }
        return Description.NO_MATCH;
    }

    private static boolean canStandIn(MethodSymbol overload, MethodSymbol called, VisitorState state) {
        Symbol.ClassSymbol here = getSymbol(requireNonNull(state.findEnclosing(ClassTree.class)));
        boolean visible = overload.getModifiers().contains(Modifier.PUBLIC)
                || (overload.isPrivate()
                        ? overload.outermostClass().equals(here.outermostClass())
                        : ASTHelpers.inSamePackage(overload, state));
        return visible && (ASTHelpers.isStatic(overload) || !ASTHelpers.isStatic(called));
    }

    /** Returns where the overload takes a lease, if it takes the same parameters otherwise, or else -1. */
    private static int extraLeasePosition(MethodSymbol overload, MethodSymbol called, VisitorState state) {
        List<Type> others = new ArrayList<>(overload.erasure(state.getTypes()).getParameterTypes());
        for (int position = 0; position < others.size(); position++) {
            if (LeaseTypes.is(others.get(position), LeaseTypes.LEASE, state)) {
                others.remove(position);
                List<Type> wanted = called.erasure(state.getTypes()).getParameterTypes();
                boolean same = others.size() == wanted.size()
                        && IntStream.range(0, wanted.size())
                                .allMatch(i -> isSameType(others.get(i), wanted.get(i), state));
                return same ? position : -1;
            }
        }
        return -1;
    }

    private Description describeOverload(
            MethodInvocationTree call,
            MethodSymbol overload,
            int position,
            List<VariableTree> leases,
            VisitorState state) {
        Description.Builder finding = buildDescription(call)
                .setMessage("This call cannot be stopped by '%s'. Pass it to the overload of %s that takes a lease."
                        .formatted(leases.getFirst().getName(), overload.name));
        MethodSymbol called = getSymbol(call);
        if (isSameType(overload.getReturnType(), called.getReturnType(), state)
                && called.getThrownTypes().containsAll(overload.getThrownTypes())
                && !called.isVarArgs()) {
            LeasesInScope.soleName(leases)
                    .ifPresent(name -> finding.addFix(insertArgument(call, position, name, state)));
        }
        return finding.build();
    }

    private static SuggestedFix insertArgument(
            MethodInvocationTree call, int position, String name, VisitorState state) {
        if (position < call.getArguments().size()) {
            return SuggestedFix.prefixWith(call.getArguments().get(position), name + ", ");
        }
        int end = state.getEndPosition(call) - 1;
        return SuggestedFix.replace(end, end, position == 0 ? name : ", " + name);
    }
}
