package dev.lease.tck;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.lease.tck.Driver.Shape;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Tests the tests: each fault fails its rule, each check is failed by a fault, and with no fault they all pass. */
class BrokenAdaptersTest {
    /** A fault on another thread may need more time to show on a busy machine, so a miss is tried again, slowly. */
    private static final List<Limits> ATTEMPTS = List.of(limits(10), limits(100), limits(500));

    @ParameterizedTest
    @EnumSource
    void aFaultIsCaughtUnderItsRule(Fault fault) {
        assertTrue(
                ATTEMPTS.stream()
                        .anyMatch(limits -> catches(
                                checksOf(fault.shape)
                                        .filter(check -> check.rule() == fault.rule)
                                        .toList(),
                                fault.shape,
                                fault,
                                limits)),
                "no test of " + fault.rule + " fails");
    }

    @TestFactory
    Stream<DynamicTest> everyCheckOfEverySuiteFailsForSomeFault() {
        return Stream.of(Shape.values())
                .flatMap(shape -> checksOf(shape)
                        .map(check -> dynamicTest(
                                shape + " " + check,
                                () -> assertTrue(
                                        ATTEMPTS.stream()
                                                .anyMatch(limits -> Stream.of(Fault.values())
                                                        .filter(fault -> fault.breaks(check.rule()))
                                                        .anyMatch(fault ->
                                                                catches(List.of(check), shape, fault, limits))),
                                        "no fault fails " + shape + " " + check))));
    }

    @TestFactory
    Stream<DynamicTest> withoutItsFaultTheAdapterPasses() {
        return Stream.of(Shape.values())
                .flatMap(BrokenAdaptersTest::soundDrivers)
                .map(driver -> dynamicTest(driver.toString(), () -> {
                    Survey survey = new Survey(driver, Limits.standard(), List.of());
                    Suite.of(driver).forEach(check -> check.run(survey));
                }));
    }

    @ParameterizedTest
    @EnumSource(names = {"RESULT", "STREAM"})
    void withoutItsFaultTheBlockingCallPasses(Shape shape) {
        Driver driver = new FaultyWait(shape, null);
        WaitChecks.all().forEach(check -> assertEquals(Optional.empty(), check.run(driver, Limits.standard())));
    }

    @Test
    void everyCheckIsInSomeSuite() {
        assertEquals(
                Suite.ALL.size(),
                Stream.of(Shape.values())
                        .flatMap(BrokenAdaptersTest::checksOf)
                        .distinct()
                        .count());
        assertFalse(Suite.ALL.isEmpty());
    }

    private static Stream<Check> checksOf(Shape shape) {
        return Suite.ALL.stream().filter(check -> soundDrivers(shape).anyMatch(check.applies()));
    }

    private static Stream<Driver> soundDrivers(Shape shape) {
        Stream<Capability> variants = Stream.of(Fault.values())
                .map(fault -> fault.lacking)
                .filter(Objects::nonNull)
                .distinct();
        return Stream.concat(
                FaultyDriver.sound(shape, null).stream(),
                variants.flatMap(lacking -> FaultyDriver.sound(shape, lacking).stream()));
    }

    /** A test that breaks down on the way to its rule has not caught anything. */
    private static boolean catches(List<Check> checks, Shape shape, Fault fault, Limits limits) {
        List<Claim> claims =
                checks.stream().map(Check::claim).filter(Objects::nonNull).toList();
        return FaultyDriver.broken(shape, fault).stream().anyMatch(driver -> {
            Survey survey = new Survey(driver, limits, claims);
            return checks.stream().filter(check -> check.applies().test(driver)).anyMatch(check -> {
                try {
                    check.run(survey);
                    return false;
                } catch (Violation violation) {
                    return violation.reachedRule
                            && violation.headline().startsWith(check.rule() + " is broken by " + fault);
                }
            });
        });
    }

    private static Limits limits(int quietMillis) {
        Duration quiet = Duration.ofMillis(quietMillis);
        return new Limits(quiet.multipliedBy(30), quiet.multipliedBy(3), quiet, quiet.multipliedBy(100));
    }
}
