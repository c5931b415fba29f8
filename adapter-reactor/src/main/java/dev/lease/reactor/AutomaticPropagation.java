package dev.lease.reactor;

import java.util.Arrays;
import reactor.core.publisher.Hooks;

/** Reactor's switch for copying between the Context and thread-locals, which older versions give no way to read. */
final class AutomaticPropagation {
    private static final boolean READABLE = Arrays.stream(Hooks.class.getMethods())
            .anyMatch(method -> method.getName().equals("isAutomaticContextPropagationEnabled"));

    private AutomaticPropagation() {}

    /** Only a shortcut: what callers do when this is true must be harmless if the switch is off. */
    static boolean mayBeOn() {
        return !READABLE || Hooks.isAutomaticContextPropagationEnabled();
    }
}
