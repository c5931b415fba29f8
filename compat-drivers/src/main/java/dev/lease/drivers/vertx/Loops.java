package dev.lease.drivers.vertx;

import dev.lease.Lease;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Context;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import java.util.function.Supplier;

/** The Vert.x that the drivers share. A server is a verticle, on another event loop than its callers. */
final class Loops {
    static final Vertx VERTX = Vertx.vertx(
            new VertxOptions().setEventLoopPoolSize(4).setWorkerPoolSize(64).setUseDaemonThread(true));
    static final DeadlinePolicy POLICY = DeadlinePolicy.standard();
    static final Context CALLER = VERTX.getOrCreateContext();
    static final Runnable NO_NATIVE_CANCEL = () -> {};

    private Loops() {}

    /** Starts Vert.x now. A run that had to would spend most of a second on it, out of the time allowed for its outcome. */
    static void start() {
        // The first call of any method initializes this class.
    }

    /** Calls the adapter on the caller's event loop, which is then owed the outcome. */
    static Launch onEventLoop(Supplier<Future<String>> call) {
        return receiver -> {
            CALLER.runOnContext(start -> {
                receiver.expectSignalsOnThisThread();
                call.get().onComplete(receiver::onValue, receiver::onError);
            });
            return NO_NATIVE_CANCEL;
        };
    }

    static Future<String> outcomeOf(Work work) {
        Promise<String> outcome = Promise.promise();
        work.reportTo(outcome::complete, outcome::fail);
        return outcome.future();
    }

    /** Starts the far side's work. Its outcome comes back to the calling context, as that of real work would. */
    static Future<String> serve(String probeId, Lease lease) {
        return Future.fromCompletionStage(Probe.withId(probeId).future(lease), Vertx.currentContext());
    }

    static <T> Future<T> onCaller(Future<T> future) {
        return Future.fromCompletionStage(future.toCompletionStage(), CALLER);
    }
}
