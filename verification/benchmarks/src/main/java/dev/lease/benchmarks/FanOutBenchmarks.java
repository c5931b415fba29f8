package dev.lease.benchmarks;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import io.grpc.Context;
import java.util.function.Consumer;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/** One cancel that reaches a million listening children. */
public class FanOutBenchmarks {
    private static final int CHILDREN = 1_000_000;

    /** A fresh tree for each shot. */
    @State(Scope.Benchmark)
    public static class Tree {
        @Param({"lease", "grpc"})
        String library = "";

        private Runnable cancel = () -> {};
        private int heard;

        @Setup(Level.Iteration)
        public void build() {
            heard = 0;
            if (library.equals("lease")) {
                CancellableLease parent = Lease.background().withCancel();
                Consumer<Ending> listener = ending -> heard++;
                for (int i = 0; i < CHILDREN; i++) {
                    parent.withCancel().onEnd(listener);
                }
                cancel = parent::cancel;
            } else {
                Context.CancellableContext parent = Context.ROOT.withCancellation();
                Context.CancellationListener listener = context -> heard++;
                for (int i = 0; i < CHILDREN; i++) {
                    parent.withCancellation().addListener(listener, Runnable::run);
                }
                cancel = () -> parent.cancel(null);
            }
            System.gc();
        }

        @TearDown(Level.Iteration)
        public void verify() {
            if (heard != CHILDREN) {
                throw new IllegalStateException("only " + heard + " listeners ran");
            }
        }
    }

    @Benchmark
    public void cancel(Tree tree) {
        tree.cancel.run();
    }
}
