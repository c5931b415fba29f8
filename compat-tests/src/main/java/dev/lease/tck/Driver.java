package dev.lease.tck;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import dev.lease.Registration;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Consumer;

/**
 * Says how to run the kit's work through one bridge of an adapter, and how to cancel it natively. It asserts nothing:
 * the kit owns the work, the consumer, the clock and every check. Give it to {@link Tck#certify}.
 *
 * <p>One driver serves many runs, some at the same time, so keep the runtime in a field and a run's state in locals.
 * Nothing that a driver does may block, because the matrix calls it on other runtimes' threads.
 */
public abstract class Driver {

    /** The kind of work that a bridge carries, which selects its suite. */
    public enum Shape {
        /** One value or failure. The work is {@link Probe#begin} or {@link Probe#future}. */
        RESULT,
        /** Items, and then completion or failure. The work is {@link Probe#publisher}. */
        STREAM,
        /** Code that holds a thread. The work is {@link Probe#block}. */
        BLOCKING,
        /** Something that lives until it is stopped: an actor, a verticle, a timer. The work is {@link Probe#begin}. */
        RESOURCE
    }

    private final String name;
    private final Shape shape;
    private final Map<Capability, String> lacking = new EnumMap<>(Capability.class);
    private final Set<Rule> requested = EnumSet.noneOf(Rule.class);
    private boolean emptyResults;

    /**
     * Creates a driver that has every capability.
     *
     * @param name what tests and the report call the bridge, such as {@code "RxJava deferSingle"}
     * @param shape the kind of work that it carries
     */
    protected Driver(String name, Shape shape) {
        this.name = requireNonNull(name, "name");
        this.shape = requireNonNull(shape, "shape");
    }

    /**
     * Declares, from the constructor, what the bridge cannot do. The tests that need it show as skipped.
     *
     * @param reason why not, for the report
     * @param capabilities what it lacks
     * @throws IllegalArgumentException if the reason is blank, or if a required rule could no longer be checked
     */
    protected final void lacks(String reason, Capability... capabilities) {
        if (requireNonNull(reason, "reason").isBlank()) {
            throw new IllegalArgumentException(name + " must give a reason for what it lacks");
        }
        for (Capability capability : requireNonNull(capabilities, "capabilities")) {
            lacking.put(requireNonNull(capability, "capability"), reason);
        }
        refuse(shape == Shape.BLOCKING && !has(Capability.COLD_START), "A1", "a blocking task has COLD_START");
        refuse(shape != Shape.RESULT && !has(Capability.OWNERSHIP), "A2", "only a result can lack OWNERSHIP");
        refuse(
                shape != Shape.BLOCKING && !showsNativeStop(),
                "A2",
                "without STOP_SIGNAL or CHILD_LEASE nothing shows that the work stops");
        refuse(
                !has(Capability.OWNERSHIP) && !has(Capability.STOP_SIGNAL),
                "A13",
                "without STOP_SIGNAL nothing shows that shared work is left alone");
        refuse(shape != Shape.RESULT && !has(Capability.VALUE), "A6", "only a result can lack VALUE");
    }

    /**
     * Declares, from the constructor, that the bridge lets a result be null or empty. The kit then demands that such a
     * result succeeds, and also sends one too late. Streams need not declare it.
     *
     * <p>An empty result is a null from {@link Work#reportTo}, {@link Probe#future} and {@link Probe#block}, and a
     * completion with no item from {@link Probe#publisher}. Report it with {@link Receiver#onComplete()}, or as a null
     * value.
     */
    protected final void allowsEmptyResults() {
        emptyResults = true;
    }

    /**
     * Asks, from the constructor, for the tests that the specification marks "on request". Others show as skipped.
     *
     * @param rules the numbers of the rules, such as {@code "A10.7"}
     * @throws IllegalArgumentException if one of them has no such test for this shape
     */
    protected final void alsoKeeps(String... rules) {
        List<Rule> offered = Suite.of(this).stream()
                .filter(Check::optional)
                .map(Check::rule)
                .distinct()
                .toList();
        for (String number : requireNonNull(rules, "rules")) {
            requireNonNull(number, "rule");
            requested.add(offered.stream()
                    .filter(rule -> rule.toString().equals(number))
                    .findFirst()
                    .orElseThrow(() -> new IllegalArgumentException(name + " cannot ask for " + number
                            + ": for the shape " + shape + " the choice is " + offered)));
        }
    }

    /**
     * Puts the probe's work under a lease, with the adapter. Build here whatever the runtime can run more than once,
     * such as a cold publisher, and leave the rest to {@link Launch#start}.
     *
     * @param lease the caller's lease
     * @param probe the work, to be wrapped in the runtime's own type
     * @return the means to run it
     */
    protected abstract Launch prepare(Lease lease, Probe probe);

    /**
     * Like {@link #prepare}, for a bridge whose work ends when its runtime does. Here the action that {@link
     * Launch#start} returns shuts down what the work runs in, so give it a runtime of its own. Both may block.
     *
     * @param lease the caller's lease
     * @param probe the work
     * @return the means to run it; by default empty, which skips A5.4
     */
    protected Optional<Launch> prepareForShutdown(Lease lease, Probe probe) {
        return Optional.empty();
    }

    /**
     * {@return the runtime's own operators, to be put between two bindings} By default there are none, and A15 is tested
     * with the kit's operators alone. A stream's may be {@link StreamOperators}.
     */
    protected Optional<Operators<?>> operators() {
        return Optional.empty();
    }

    /**
     * {@return a thread of the runtime that must not block, such as an event loop} It is for a bridge that is run with
     * {@link Launch#awaiting}, and the kit makes that call there. By default there is none, which skips A10.6.
     */
    protected Optional<Executor> nonBlockingThread() {
        return Optional.empty();
    }

    /**
     * Points the runtime's global hook for undeliverable errors at the kit, for one test. The kit itself watches
     * {@link dev.lease.LeaseErrors} and the default handler of uncaught exceptions.
     *
     * @param sink takes each error
     * @return restores the hook
     */
    protected Registration watchErrors(Consumer<Throwable> sink) {
        return () -> false;
    }

    /** {@return the driver's name} */
    @Override
    public final String toString() {
        return name;
    }

    final Shape shape() {
        return shape;
    }

    final boolean has(Capability capability) {
        return !lacking.containsKey(capability);
    }

    final Optional<String> whyItLacks(Capability capability) {
        return Optional.ofNullable(lacking.get(capability)).map(reason -> "lacks " + capability + ": " + reason);
    }

    final boolean hasAskedFor(Rule rule) {
        return requested.contains(rule);
    }

    final boolean carriesEmpty() {
        return emptyResults || shape == Shape.STREAM;
    }

    final boolean hasConsumer() {
        return shape != Shape.RESOURCE;
    }

    final boolean signalsStop() {
        return shape != Shape.BLOCKING && has(Capability.STOP_SIGNAL);
    }

    final boolean ticks() {
        return shape == Shape.RESOURCE && !has(Capability.STOP_SIGNAL);
    }

    /** Whether the work can be seen to stop while the caller's lease lives on. */
    final boolean showsNativeStop() {
        return signalsStop() || ticks() || has(Capability.CHILD_LEASE);
    }

    private void refuse(boolean refused, String rule, String why) {
        if (refused) {
            throw new IllegalArgumentException(name + " cannot skip the required rule " + rule + ": " + why);
        }
    }
}
