package dev.lease.lint;

import static com.google.errorprone.util.ASTHelpers.getSymbol;

import com.google.errorprone.VisitorState;
import com.sun.source.tree.MethodInvocationTree;
import com.sun.source.tree.Tree;
import com.sun.tools.javac.code.Symbol.MethodSymbol;
import com.sun.tools.javac.code.Type;
import java.util.List;
import java.util.Map;

/** Tells from its signature or name whether a call can block. */
final class BlockingCalls {
    private static final List<String> SIGNS =
            List.of("java.lang.InterruptedException", "java.io.IOException", "java.sql.SQLException");

    /** Methods that block without declaring it: how their names start, by the type that has them. */
    private static final Map<String, String> UNDECLARED = Map.ofEntries(
            Map.entry("java.util.concurrent.CompletableFuture", "join"),
            Map.entry("java.util.concurrent.ForkJoinTask", "join"),
            Map.entry("java.util.concurrent.locks.LockSupport", "park"),
            Map.entry("reactor.core.publisher.Mono", "block"),
            Map.entry("reactor.core.publisher.Flux", "block"),
            Map.entry("io.reactivex.rxjava3.core.Flowable", "blocking"),
            Map.entry("io.reactivex.rxjava3.core.Observable", "blocking"),
            Map.entry("io.reactivex.rxjava3.core.Single", "blocking"),
            Map.entry("io.reactivex.rxjava3.core.Maybe", "blocking"),
            Map.entry("io.reactivex.rxjava3.core.Completable", "blocking"));

    private BlockingCalls() {}

    static boolean blocks(Tree tree, VisitorState state) {
        if (!(tree instanceof MethodInvocationTree call)) {
            return false;
        }
        MethodSymbol method = getSymbol(call);
        String name = method.name.toString();
        String prefix = UNDECLARED.get(method.owner.getQualifiedName().toString());
        return (prefix != null && name.startsWith(prefix))
                || name.endsWith("Uninterruptibly")
                || (!name.equals("close")
                        && method.getThrownTypes().stream().anyMatch(thrown -> isSign(thrown, state)));
    }

    private static boolean isSign(Type thrown, VisitorState state) {
        return SIGNS.stream().anyMatch(sign -> LeaseTypes.is(thrown, sign, state));
    }
}
