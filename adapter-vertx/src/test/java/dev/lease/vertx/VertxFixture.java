package dev.lease.vertx;

import static dev.lease.vertx.VertxWaits.get;

import dev.lease.CancellableLease;
import dev.lease.LeaseErrors;
import dev.lease.ManualClock;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.fixtures.Waits;
import dev.lease.tck.LeaseExtension;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Context;
import io.vertx.core.DeploymentOptions;
import io.vertx.core.Future;
import io.vertx.core.ThreadingModel;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import java.nio.channels.AsynchronousCloseException;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.ExtendWith;

/** A Vert.x for each test, which fails if it leaves a listener or timer, logs a warning, or reports an error. */
@ExtendWith(LeaseExtension.class)
abstract class VertxFixture {
    static final DeadlinePolicy POLICY = DeadlinePolicy.standard();

    /** Unhandled errors and logged warnings. A test takes out those that it expects. */
    final BlockingQueue<Throwable> reported = new LinkedBlockingQueue<>();

    Vertx vertx;
    ManualClock clock;
    CancellableLease root;

    private Consumer<? super Throwable> previousHandler;
    private final Handler warnings = new Handler() {
        @Override
        public void publish(LogRecord entry) {
            if (entry.getLevel().intValue() >= Level.WARNING.intValue() && !isLoggedWithoutALeaseToo(entry)) {
                reported.add(new AssertionError(entry.getLoggerName() + ": " + entry.getMessage(), entry.getThrown()));
            }
        }

        @Override
        public void flush() {}

        @Override
        public void close() {}
    };

    @BeforeEach
    final void startVertx(ManualClock clock, CancellableLease root) {
        this.clock = clock;
        this.root = root;
        previousHandler = LeaseErrors.setHandler(reported::add);
        vertx = createVertx().exceptionHandler(error -> {
            // Vert.x reports this by itself when it closes the file of a broken sendFile in the middle of a read.
            if (!(error instanceof AsynchronousCloseException)) {
                reported.add(error);
            }
        });
        Logger.getLogger("").addHandler(warnings);
    }

    /** Checks before closing, because closing would tidy away what a test had left. */
    @AfterEach
    final void stopVertx() {
        try {
            Waits.until("no listener is left", () -> LeaseTree.of(root).listeners() == 0);
            if (!reported.isEmpty()) {
                AssertionError unexpected = new AssertionError("reported " + reported);
                reported.forEach(unexpected::addSuppressed);
                throw unexpected;
            }
        } finally {
            Logger.getLogger("").removeHandler(warnings);
            closeVertx();
            LeaseErrors.setHandler(previousHandler);
        }
    }

    /**
     * Vert.x logs each {@code sendFile} that its connection's end breaks, and the reset of a connection that it has yet to
     * give to the connection handler. A warning can come at any time, so it is judged as it comes.
     */
    boolean isLoggedWithoutALeaseToo(LogRecord entry) {
        String logger = String.valueOf(entry.getLoggerName());
        return logger.endsWith(".VertxConnection")
                ? entry.getThrown() != null && Failures.isDisconnect(entry.getThrown())
                : logger.endsWith(".ConnectionBase") && "Connection reset".equals(entry.getMessage());
    }

    Vertx createVertx() {
        return Vertx.vertx(options());
    }

    void closeVertx() {
        get(vertx.close());
    }

    /** One worker, so that tasks queue. Loading classes on a busy machine must not count as blocking. */
    VertxOptions options() {
        return new VertxOptions()
                .setEventLoopPoolSize(2)
                .setWorkerPoolSize(1)
                .setMaxEventLoopExecuteTime(Waits.PATIENCE.toNanos());
    }

    /** Deploys an empty verticle and returns its context. */
    Context verticle(ThreadingModel model) {
        CompletableFuture<Context> deployed = new CompletableFuture<>();
        get(vertx.deployVerticle(
                context -> Future.succeededFuture(deployed.complete(context)),
                new DeploymentOptions().setThreadingModel(model)));
        return get(deployed);
    }

    Context eventLoop() {
        return verticle(ThreadingModel.EVENT_LOOP);
    }

    static <T> T on(Context context, Callable<T> action) {
        return get(startOn(context, action));
    }

    static <T> CompletableFuture<T> startOn(Context context, Callable<T> action) {
        CompletableFuture<T> result = new CompletableFuture<>();
        context.runOnContext(start -> {
            try {
                result.complete(action.call());
            } catch (Throwable error) {
                result.completeExceptionally(error);
            }
        });
        return result;
    }
}
