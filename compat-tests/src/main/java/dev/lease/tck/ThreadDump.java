package dev.lease.tck;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The stacks of all platform threads. Threads with the same stack, as in an idle pool, are listed together. */
final class ThreadDump {
    private ThreadDump() {}

    static String take() {
        Map<List<StackTraceElement>, List<String>> threadsByStack = new HashMap<>();
        Thread.getAllStackTraces()
                .forEach((thread, stack) -> threadsByStack
                        .computeIfAbsent(List.of(stack), same -> new ArrayList<>())
                        .add('"' + thread.getName() + "\" " + thread.getState()));
        StringBuilder text = new StringBuilder();
        threadsByStack.forEach((stack, threads) -> {
            text.append("  ").append(String.join(", ", threads)).append('\n');
            stack.forEach(frame -> text.append("      ").append(frame).append('\n'));
        });
        return text.toString();
    }
}
