package dev.lease.reactor;

import static java.util.Objects.requireNonNull;

import java.util.Arrays;
import reactor.core.publisher.Hooks;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

/** Reactor's switch for copying between the Context and thread-locals, which older versions give no way to read. */
final class AutomaticPropagation {
    private static final boolean READABLE = Arrays.stream(Hooks.class.getMethods())
            .anyMatch(method -> method.getName().equals("isAutomaticContextPropagationEnabled"));

    private AutomaticPropagation() {}

    /** Only a shortcut: what callers do when this is true must be harmless if the switch is off. */
    static boolean mayBeOn() {
        return !READABLE || Hooks.isAutomaticContextPropagationEnabled();
    }

    /** This thread's thread-locals, which Reactor captures in {@code block()}. */
    static Context capture() {
        return Context.of(requireNonNull(Mono.deferContextual(Mono::just).block()));
    }
}
