package dev.lease.tck;

import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** All the checks, in the order of their rules, and the ones among them that make up a driver's suite. */
final class Suite {
    static final List<Check> ALL = Stream.of(
                    StopChecks.all(),
                    EndingChecks.all(),
                    DeadlineChecks.all(),
                    NativeCancelChecks.all(),
                    OutcomeChecks.all(),
                    LeakChecks.all(),
                    LateResultChecks.all(),
                    ContractChecks.all(),
                    InterruptChecks.all(),
                    WireChecks.all(),
                    DemandChecks.all(),
                    WaitChecks.all(),
                    Stream.of(Claim.values()).map(Check::of).toList())
            .flatMap(List::stream)
            .sorted(Comparator.comparing(Check::rule))
            .toList();

    private Suite() {}

    static List<Check> of(Driver driver) {
        return ALL.stream().filter(check -> check.applies().test(driver)).toList();
    }
}
