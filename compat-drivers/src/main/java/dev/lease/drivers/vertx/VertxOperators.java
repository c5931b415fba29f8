package dev.lease.drivers.vertx;

import dev.lease.Lease;
import dev.lease.tck.Launch;
import dev.lease.tck.Operators;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import dev.lease.vertx.VertxLeases;
import io.vertx.core.Future;
import io.vertx.core.Promise;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;

/** The operators of a Vert.x future. It cannot be cancelled, so each passes an abort action on by hand, as a user must. */
final class VertxOperators implements Operators<Supplier<VertxOperators.Running>> {
    record Running(Future<String> future, Runnable abort) {}

    @Override
    public Supplier<Running> work(Lease lease, Probe probe) {
        return () -> {
            Work work = probe.begin(lease);
            Promise<String> outcome = Promise.promise();
            work.reportTo(outcome::tryComplete, outcome::tryFail);
            AtomicBoolean aborted = new AtomicBoolean();
            return new Running(outcome.future(), () -> {
                if (!aborted.getAndSet(true)) {
                    work.stop();
                    outcome.tryFail(new CancellationException());
                }
            });
        };
    }

    @Override
    public Supplier<Running> bind(Lease lease, Function<Lease, Supplier<Running>> work) {
        return () -> {
            Running inner = work.apply(lease).get();
            return new Running(VertxLeases.bind(lease, inner.future(), inner.abort()), inner.abort());
        };
    }

    @Override
    public Supplier<Running> retry(Supplier<Running> source, BooleanSupplier again) {
        return () -> {
            AtomicBoolean aborted = new AtomicBoolean();
            AtomicReference<Runnable> latest = new AtomicReference<>(() -> {});
            Future<String> result = attempt(source, () -> !aborted.get() && again.getAsBoolean(), latest);
            return new Running(result, () -> {
                aborted.set(true);
                latest.get().run();
            });
        };
    }

    @Override
    public Supplier<Running> fallback(Supplier<Running> source, String value) {
        return () -> {
            Running inner = source.get();
            return new Running(inner.future().otherwise(value), inner.abort());
        };
    }

    @Override
    public Supplier<Running> fanOut(Supplier<Running> first, Supplier<Running> second) {
        return () -> {
            Running left = first.get();
            Running right = second.get();
            Future<String> both =
                    Future.all(left.future(), right.future()).map(all -> String.join("", all.<String>list()));
            return new Running(both, () -> {
                left.abort().run();
                right.abort().run();
            });
        };
    }

    @Override
    public Supplier<Running> hop(Supplier<Running> source, Executor executor) {
        return () -> {
            Running inner = source.get();
            Promise<String> away = Promise.promise();
            inner.future().onComplete(result -> executor.execute(() -> away.handle(result)));
            return new Running(Loops.onCaller(away.future()), () -> executor.execute(inner.abort()));
        };
    }

    /** Work starts before it is bound, so the run has not started until the event loop has made the outermost binding. */
    @Override
    public Launch launch(Supplier<Running> source) {
        return receiver -> {
            Runnable cancel = Loops.onEventLoop(() -> source.get().future()).start(receiver);
            CompletableFuture<Boolean> bound = new CompletableFuture<>();
            Loops.CALLER.runOnContext(turn -> bound.complete(true));
            bound.join();
            return cancel;
        };
    }

    private static Future<String> attempt(
            Supplier<Running> source, BooleanSupplier again, AtomicReference<Runnable> latest) {
        Running attempt = source.get();
        latest.set(attempt.abort());
        return attempt.future()
                .recover(error -> again.getAsBoolean() ? attempt(source, again, latest) : Future.failedFuture(error));
    }
}
