package dev.lease.internal.tree;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Deadline;
import dev.lease.Ending;
import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.LeaseClock;
import dev.lease.Registration;
import dev.lease.internal.errors.Reporting;
import dev.lease.internal.timer.Nanos;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The public methods, in terms of a lease's two halves: its {@link Environment} and its lifetime, a {@link Node}. */
public abstract sealed class AbstractLease implements Lease permits View, Node {
    final Environment environment;

    AbstractLease(Environment environment) {
        this.environment = environment;
    }

    /** The node whose end is this lease's end, or null if it never ends. */
    abstract @Nullable Node lifetime();

    final long now() {
        return environment.clock.nanoTime();
    }

    @Override
    public final CancellableLease withCancel() {
        return Tracer.started(Derivation.cancellable(this, null));
    }

    @Override
    public final CancellableLease withCancel(String name) {
        return Tracer.started(Derivation.cancellable(this, requireNonNull(name, "name")));
    }

    @Override
    public final CancellableLease withTimeout(Duration timeout) {
        return timed(null, timeout);
    }

    @Override
    public final CancellableLease withTimeout(String name, Duration timeout) {
        return timed(requireNonNull(name, "name"), timeout);
    }

    private Node timed(@Nullable String name, Duration timeout) {
        long budget = Nanos.of(requireNonNull(timeout, "timeout"));
        return Tracer.started(Derivation.timed(this, name, now(), budget));
    }

    @Override
    public final CancellableLease withDeadline(Deadline deadline) {
        return timed(null, deadline);
    }

    @Override
    public final CancellableLease withDeadline(String name, Deadline deadline) {
        return timed(requireNonNull(name, "name"), deadline);
    }

    private Node timed(@Nullable String name, Deadline deadline) {
        Environment.requireSameClock(
                clock(), requireNonNull(deadline, "deadline").clock(), "deadline");
        long now = now();
        return Tracer.started(Derivation.timed(this, name, now, Nanos.clamp(deadline.nanoTime() - now)));
    }

    @Override
    public final CancellableLease linkedTo(Lease other) {
        if (requireNonNull(other, "other") != View.BACKGROUND && this != View.BACKGROUND) {
            Environment.requireSameClock(clock(), other.clock(), "other");
        }
        return Tracer.started(Derivation.linked(this, (AbstractLease) other));
    }

    @Override
    public final CancellableLease withGrace(Duration grace) {
        if (requireNonNull(grace, "grace").isNegative()) {
            throw new IllegalArgumentException("grace must not be negative: " + grace);
        }
        return Tracer.started(Derivation.grace(this, Nanos.of(grace)));
    }

    @Override
    public final Lease detached() {
        return lifetime() == null ? this : new View(environment, null);
    }

    @Override
    public final <T> Lease withValue(Key<T> key, T value) {
        return new View(environment.with(requireNonNull(key, "key"), requireNonNull(value, "value")), lifetime());
    }

    /** {@return a lease that lives as long as this one, and enters a context whenever it is made current} */
    public final Lease withContext(Class<?> kind, Supplier<Registration> entrance) {
        return new View(environment.with(new Environment.Context(kind, entrance)), lifetime());
    }

    @Override
    public final <T> Optional<T> value(Key<T> key) {
        return Optional.ofNullable(environment.get(requireNonNull(key, "key")));
    }

    @Override
    public final boolean isActive() {
        Node node = lifetime();
        return node == null || (node.ending == null && node.resolve() == null);
    }

    @Override
    public final Lease ensureActive() {
        Node node = lifetime();
        if (node != null) {
            End ending = node.resolve();
            if (ending != null) {
                throw ending.visible().toException(Messages.endingSeenFrom(node, ending.visible()));
            }
        }
        return this;
    }

    @Override
    public final Optional<Ending> ending() {
        Node node = lifetime();
        return visible(node == null ? null : node.resolve());
    }

    @Override
    public final Optional<Deadline> deadline() {
        Node node = lifetime();
        return node != null && node.hasDeadline
                ? Optional.of(Deadline.atNanoTime(clock(), node.deadline))
                : Optional.empty();
    }

    @Override
    public final Optional<Duration> remaining() {
        return deadline().map(Deadline::remaining);
    }

    @Override
    public final LeaseClock clock() {
        return environment.clock;
    }

    @Override
    public final Registration onEnd(Consumer<? super Ending> listener) {
        requireNonNull(listener, "listener");
        Node node = lifetime();
        return node == null ? new Listener(Listener.NOTHING, false) : new Listener(listener, false).listenTo(node);
    }

    @Override
    public final Registration onEnd(Executor executor, Consumer<? super Ending> listener) {
        requireNonNull(executor, "executor");
        requireNonNull(listener, "listener");
        return onEnd(ending -> executor.execute(() -> Reporting.run(() -> listener.accept(ending))));
    }

    @Override
    public final Ending await() throws InterruptedException {
        return Waiter.untilEnd(this).visible();
    }

    @Override
    public final Optional<Ending> await(Duration atMost) throws InterruptedException {
        long span = Nanos.of(requireNonNull(atMost, "atMost"));
        return visible(Waiter.until(this, now() + span));
    }

    @Override
    public final boolean sleep(Duration duration) throws InterruptedException {
        long span = Nanos.of(requireNonNull(duration, "duration"));
        long due = now() + span;
        End ending = Waiter.until(this, due);
        return ending == null || (span > 0 && !ending.happenedBefore(due));
    }

    @Override
    public final void run(Runnable block) {
        requireNonNull(block, "block");
        try (Registration stay = makeCurrent()) {
            block.run();
        }
    }

    @Override
    public final <T extends @Nullable Object> T call(Callable<T> block) throws Exception {
        requireNonNull(block, "block");
        try (Registration stay = makeCurrent()) {
            return block.call();
        }
    }

    @Override
    public final Registration makeCurrent() {
        return Ambient.enter(this);
    }

    @Override
    public final String toString() {
        return Messages.lease(lifetime());
    }

    private static Optional<Ending> visible(@Nullable End ending) {
        return ending == null ? Optional.empty() : Optional.of(ending.visible());
    }
}
