package dev.lease.micrometer;

import dev.lease.Ending;
import dev.lease.Reason;
import dev.lease.diagnostics.LeaseInfo;
import dev.lease.diagnostics.LeaseObserver;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.DistributionSummary;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/** Records endings in one registry. */
final class Recorder implements LeaseObserver {
    /*
     * `named` is read freely, and grows only under its own lock, which makes the limit exact. Meters are registered
     * outside that lock, since a registry runs its user's filters. Threads that race to register one get the same one.
     */

    private static final int MAX_NAME_LENGTH = 100;

    private final MeterRegistry registry;
    private final int maxNames;
    private final Map<String, Meters> named = new ConcurrentHashMap<>();
    private final Meters unnamed = new Meters("(unnamed)");
    private final Meters other = new Meters("(other)");

    Recorder(MeterRegistry registry, int maxNames) {
        this.registry = registry;
        this.maxNames = maxNames;
    }

    @Override
    public void ended(LeaseInfo lease, Ending ending) {
        Meters meters = metersFor(lease.name().orElse(""));
        meters.endings(ending.reason()).increment();
        lease.budget()
                .ifPresent(budget -> lease.age().ifPresent(age -> meters.used().record(percent(age, budget))));
    }

    /** Not a fraction, since Micrometer's histograms round every value up to a whole number. */
    private static double percent(Duration used, Duration budget) {
        return used.compareTo(budget) >= 0 ? 100 : 100.0 * used.toNanos() / budget.toNanos();
    }

    private Meters metersFor(String name) {
        Meters meters = name.length() <= MAX_NAME_LENGTH ? named.get(name) : null;
        if (meters != null) {
            return meters;
        }
        String tag = asTag(name);
        if (tag.isBlank()) {
            return unnamed;
        }
        if (named.size() < maxNames) {
            synchronized (named) {
                if (named.size() < maxNames) {
                    return named.computeIfAbsent(tag, Meters::new);
                }
            }
        }
        return named.getOrDefault(tag, other);
    }

    /** Line-based exporters would take a line break in a name for the start of another meter. */
    private static String asTag(String name) {
        StringBuilder tag = new StringBuilder();
        for (int at = 0, count = 0; at < name.length() && count < MAX_NAME_LENGTH; count++) {
            int point = name.codePointAt(at);
            at += Character.charCount(point);
            tag.appendCodePoint(
                    switch (Character.getType(point)) {
                        case Character.CONTROL,
                                Character.LINE_SEPARATOR,
                                Character.PARAGRAPH_SEPARATOR,
                                Character.SURROGATE -> '_';
                        default -> point;
                    });
        }
        return tag.toString();
    }

    /** The meters of one name, each registered when it first has something to show. */
    private final class Meters {
        private final String name;
        private final AtomicReferenceArray<@Nullable Counter> endings =
                new AtomicReferenceArray<>(Reason.values().length);
        private volatile @Nullable DistributionSummary used;

        Meters(String name) {
            this.name = name;
        }

        @SuppressWarnings("EnumOrdinal") // the index never leaves this array
        Counter endings(Reason reason) {
            Counter counter = endings.get(reason.ordinal());
            if (counter == null) {
                counter = Counter.builder("lease.endings")
                        .description("Leases that have ended")
                        .tag("name", name)
                        .tag("reason", reason.name())
                        .register(registry);
                endings.set(reason.ordinal(), counter);
            }
            return counter;
        }

        DistributionSummary used() {
            DistributionSummary summary = used;
            if (summary == null) {
                summary = DistributionSummary.builder("lease.budget.used")
                        .description("The share of its budget that a lease had used when it ended, from 0 to 100")
                        .baseUnit("percent")
                        .maximumExpectedValue(100.0)
                        .tag("name", name)
                        .register(registry);
                used = summary;
            }
            return summary;
        }
    }
}
