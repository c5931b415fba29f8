package dev.lease.tck;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.lease.tck.Driver.Shape;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Tests the tests: each fault fails its rule, each check is failed by a fault, and with no fault they all pass. */
class BrokenAdaptersTest {
    /** A fault on another thread may need more time to show on a busy machine, so a miss is tried again, slowly. */
    private static final List<Limits> ATTEMPTS = List.of(limits(10), limits(200), limits(2000));

    @ParameterizedTest
    @EnumSource
    void aFaultIsCaughtUnderItsRule(Fault fault) {
        assertTrue(
                ATTEMPTS.stream()
                        .anyMatch(limits -> Stream.of(Shape.values())
                                .anyMatch(shape ->
                                        Suite.ALL.stream().anyMatch(check -> catches(check, shape, fault, limits)))),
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
                                                        .anyMatch(fault -> catches(check, shape, fault, limits))),
                                        "no fault fails " + shape + " " + check))));
    }

    @TestFactory
    Stream<DynamicTest> withoutItsFaultTheAdapterPasses() {
        return Stream.of(Shape.values())
                .flatMap(shape -> checksOf(shape).map(check -> {
                    Driver driver = soundDrivers(shape)
                            .filter(check.applies())
                            .findFirst()
                            .orElseThrow();
                    return dynamicTest(driver + " " + check, () -> check.run(driver, Limits.standard()));
                }));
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
    private static boolean catches(Check check, Shape shape, Fault fault, Limits limits) {
        try {
            FaultyDriver.broken(shape, fault)
                    .filter(driver ->
                            check.rule() == fault.rule && check.applies().test(driver))
                    .ifPresent(driver -> check.run(driver, limits));
            return false;
        } catch (Violation violation) {
            return violation.reachedRule && violation.headline().startsWith(fault.rule + " is broken by " + fault);
        }
    }

    private static Limits limits(int quietMillis) {
        Limits standard = Limits.standard();
        Duration quiet = Duration.ofMillis(quietMillis);
        return new Limits(standard.setUp(), quiet.multipliedBy(3), quiet, standard.hang());
    }
}
