package dev.lease.tck;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.COLD_START;
import static dev.lease.tck.Capability.OWNERSHIP;
import static dev.lease.tck.Capability.STOP_SIGNAL;
import static dev.lease.tck.Capability.TIMEOUT;
import static dev.lease.tck.Capability.VALUE;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotSame;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.Lease;
import dev.lease.LeaseErrors;
import dev.lease.jdk.LeaseFutures;
import dev.lease.tck.Driver.Shape;
import dev.lease.tck.Report.Status;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the kit promises the author of a driver. */
class TckTest {
    private static final Duration BRIEF = Duration.ofMillis(20);
    private static final Limits QUICK_VERDICT = new Limits(
            Limits.standard().setUp(), BRIEF, BRIEF, Limits.standard().hang());

    @Test
    void aFailureGivesTheRuleWhatWasExpectedWhatWasSeenAndTheTimeline() {
        Violation violation = assertThrows(
                Violation.class,
                () -> first(Rule.A2_1).run(broken(Shape.RESULT, Fault.DOES_NOT_CANCEL_THE_SOURCE), QUICK_VERDICT));

        assertContains(
                violation.headline(),
                "A2.1 is broken by DOES_NOT_CANCEL_THE_SOURCE",
                "expected the work to stop",
                "but saw work that saw 0 native cancellation(s)");
        assertContains(
                violation.getMessage(),
                Rule.A2_1.obligation,
                "the work starts",
                "the test cancels the caller's lease",
                "the consumer gets the error");
    }

    @Test
    void aStreamThatCompletesInPlaceOfFailingIsNotBlamedForSharingAnException() {
        Driver driver = broken(Shape.STREAM, Fault.COMPLETES_A_CUT_OFF_STREAM);
        Check twoConsumers = checks(driver, Rule.A3_3)
                .filter(check -> check.claim() == null)
                .findFirst()
                .orElseThrow();

        Violation violation = assertThrows(Violation.class, () -> twoConsumers.run(driver, QUICK_VERDICT));

        assertContains(violation.headline(), "A3.3 could not be checked", "expected an error");
    }

    @Test
    void aFailedRaceGivesItsSeed() {
        Driver driver = broken(Shape.RESULT, Fault.FORWARDS_A_LATE_OUTCOME);
        Violation violation = assertThrows(
                Violation.class,
                () -> withProperty(
                        Race.SEED_PROPERTY, "42", () -> first(Rule.A3_1).run(driver, QUICK_VERDICT)));

        assertContains(violation.headline(), "round 1 of -Dlease.tck.seed=42");
    }

    @Test
    void aHangBecomesAFailureWithAThreadDump() {
        Semaphore never = new Semaphore(0);
        Driver hanging = new Bare("hanging", Shape.RESULT, receiver -> {
            never.acquireUninterruptibly();
            return () -> {};
        });
        Limits limits = new Limits(BRIEF, BRIEF, BRIEF, Patience.scaled(Duration.ofSeconds(1)));
        try {
            Violation violation =
                    assertThrows(Violation.class, () -> first(Rule.A2_1).run(hanging, limits));

            assertContains(violation.getMessage(), "not to hang", "Threads:", "Semaphore.acquireUninterruptibly");
        } finally {
            never.release();
        }
    }

    @Test
    void whatADriverThrowsIsTheCauseAndTheErrorHooksAreRestored() {
        IllegalStateException thrown = new IllegalStateException("no runtime");
        Driver throwing = new Bare("throwing", Shape.RESULT, receiver -> {
            throw thrown;
        });
        Consumer<Throwable> ours = error -> {};
        Consumer<? super Throwable> original = LeaseErrors.setHandler(ours);
        Thread.UncaughtExceptionHandler uncaught = Thread.getDefaultUncaughtExceptionHandler();

        Violation violation =
                assertThrows(Violation.class, () -> first(Rule.A2_1).run(throwing, QUICK_VERDICT));

        assertSame(ours, LeaseErrors.setHandler(original));
        assertSame(uncaught, Thread.getDefaultUncaughtExceptionHandler());
        assertSame(thrown, violation.getCause());
        assertContains(violation.headline(), "A2.1 could not be checked for throwing");
    }

    @ParameterizedTest
    @EnumSource
    void aDriverThatDoesNothingFailsEveryRuleThatAsksForAnything(Shape shape) {
        Driver idle = new Bare("idle", shape, receiver -> () -> {});
        Suite.of(idle).stream()
                .filter(Check::optional)
                .forEach(check -> idle.alsoKeeps(check.rule().toString()));
        Duration instant = Duration.ofMillis(1);
        Limits limits = new Limits(instant, instant, instant, Limits.standard().hang());

        Survey survey = new Survey(idle, limits, List.of());
        List<Rule> keptByNotStarting = List.of(Rule.A1_1, Rule.A5_3, Rule.A7_1, Rule.A7_2);
        for (Rule rule : Suite.of(idle).stream().map(Check::rule).distinct().toList()) {
            if (rule != Rule.A5_4
                    && rule != Rule.A10_6
                    && !(shape == Shape.RESOURCE && keptByNotStarting.contains(rule))) {
                assertThrows(
                        Violation.class, () -> checks(idle, rule).forEach(check -> check.run(survey)), rule.toString());
            }
        }
    }

    @Test
    void aBridgeWithOnlyTwoThreadsPasses() {
        ExecutorService threads = Executors.newFixedThreadPool(2);
        Driver cramped = new Driver("cramped", Shape.RESULT) {
            @Override
            protected Launch prepare(Lease lease, Probe probe) {
                return Launch.listening(() ->
                        LeaseFutures.blocking(lease, own -> LeaseFutures.awaitOwned(own, probe.future(own)), threads));
            }
        };
        Limits standard = Limits.standard();
        Limits limits = new Limits(standard.setUp(), standard.verdict().dividedBy(3), BRIEF, standard.hang());
        Findings findings = new Findings();
        try (StrayErrors strays = new StrayErrors(List.of(cramped))) {
            for (Pipeline.Operator operator : List.of(Pipeline.Operator.FAN_OUT, Pipeline.Operator.FALLBACK)) {
                Scene scene = new Composition(operator, Pipeline.Inner.SAME, Composition.Trigger.CANCEL, false);
                Stage stage = new Stage(scene, cramped, limits, strays, findings);
                stage.play();
                stage.cleanUp();
            }
        } finally {
            threads.shutdown();
        }

        assertFalse(findings.mayHaveRoomFor(3));
        assertEquals(Optional.empty(), findings.verdict(Claim.COMPOSED_ENDING, cramped));
    }

    @Test
    void aLackingCapabilityIsASkipWithItsReason() {
        Bare driver = new Bare("bind", Shape.RESULT, receiver -> () -> {});
        driver.lacks("bind takes no timeout", TIMEOUT);

        assertEquals(
                Optional.of("lacks TIMEOUT: bind takes no timeout"),
                first(Rule.A4_5).run(driver, QUICK_VERDICT));
        assertThrows(IllegalArgumentException.class, () -> driver.lacks(" ", VALUE));
    }

    @Test
    void aRuleOnRequestIsASkipThatSaysHowToAskForIt() {
        Bare driver = new Bare("idle", Shape.RESULT, receiver -> () -> {});
        Limits limits = new Limits(BRIEF, BRIEF, BRIEF, Limits.standard().hang());

        assertContains(first(Rule.A10_7).run(driver, limits).orElseThrow(), "alsoKeeps(\"A10.7\")");
        driver.alsoKeeps("A10.7");
        assertThrows(Violation.class, () -> first(Rule.A10_7).run(driver, limits));
    }

    @ParameterizedTest
    @ValueSource(strings = {"A3.1", "A12.6", "A10_7", ""})
    void askingForARuleThatIsNotOnOfferNamesThoseThatAre(String rule) {
        Bare driver = new Bare("bare", Shape.RESULT, null);

        assertContains(
                assertThrows(IllegalArgumentException.class, () -> driver.alsoKeeps(rule))
                        .getMessage(),
                "cannot ask for " + rule,
                "A5.6, A6.6");
    }

    @Test
    void aDeclarationThatWouldHideARequiredRuleIsRefused() {
        assertRefused("A2", Shape.RESULT, STOP_SIGNAL, CHILD_LEASE);
        assertRefused("A2", Shape.STREAM, OWNERSHIP);
        assertRefused("A13", Shape.RESULT, OWNERSHIP, STOP_SIGNAL);
        assertRefused("A1", Shape.BLOCKING, COLD_START);
        assertRefused("A6", Shape.STREAM, VALUE);
    }

    @ParameterizedTest
    @EnumSource
    void noSetOfCapabilitiesSkipsARequiredRule(Shape shape) {
        List<Rule> required = shape == Shape.RESOURCE
                ? List.of(Rule.A4_1, Rule.A4_2, Rule.A4_3, Rule.A7_2)
                : List.of(
                        Rule.A3_1,
                        Rule.A3_2,
                        Rule.A3_3,
                        Rule.A4_1,
                        Rule.A4_2,
                        Rule.A4_3,
                        Rule.A5_3,
                        Rule.A6_1,
                        Rule.A6_2,
                        Rule.A7_1,
                        Rule.A7_2,
                        Rule.A8_2,
                        Rule.A9_1,
                        Rule.A11_1);
        int accepted = 0;
        for (int set = 0; set < 1 << Capability.values().length; set++) {
            int lacking = set;
            Bare driver = new Bare("lacking " + Integer.toBinaryString(set), shape, receiver -> () -> {});
            try {
                driver.lacks(
                        "a reason",
                        Stream.of(Capability.values())
                                .filter(each -> hasBit(lacking, each))
                                .toArray(Capability[]::new));
            } catch (IllegalArgumentException refused) {
                continue;
            }
            accepted++;
            List<Rule> checked = Suite.of(driver).stream()
                    .filter(check -> check.needs().stream().allMatch(driver::has))
                    .map(Check::rule)
                    .toList();
            List<Rule> ownership = driver.has(OWNERSHIP) ? List.of(Rule.A1_1, Rule.A2_1) : List.of(Rule.A13_1);
            assertTrue(checked.containsAll(required) && checked.containsAll(ownership), driver::toString);
        }
        assertTrue(accepted > 0);
    }

    @ParameterizedTest
    @CsvSource({
        "GIVES_THE_WORK_A_LEASE_THAT_NEVER_ENDS, A4.1",
        "BRIDGES_CANCELLATION_BUT_NOT_THE_DEADLINE, A4.1",
        "IGNORES_A_NATIVE_CANCEL, A5.1",
        "CLOSES_THE_CHILD_BEFORE_THE_VALUE_IS_OUT, A6.1",
        "WRAPS_A_FAILURE, A6.2"
    })
    void theMatrixCatchesAFaultInTheOuterOfAPair(Fault fault, String rule) {
        Driver sound = FaultyDriver.sound(Shape.RESULT, null).orElseThrow();
        List<Driver> chain = List.of(broken(Shape.RESULT, fault), sound);

        Violation violation = assertThrows(Violation.class, () -> Nesting.verify(chain, "a chain", QUICK_VERDICT));

        assertContains(violation.headline(), rule + " is broken by a chain");
    }

    @Test
    void theMatrixHasEveryOrderedPairAndTheChains() {
        List<Driver> drivers = List.of(new Bare("a", Shape.RESULT, null), new Bare("b", Shape.RESOURCE, null));

        assertEquals(
                List.of(
                        "a inside a",
                        "b inside a",
                        "a inside b",
                        "b inside b",
                        "a chain through 2 drivers",
                        "a chain through 1 drivers"),
                Tck.matrix(drivers).map(test -> test.getDisplayName()).toList());
        assertThrows(IllegalArgumentException.class, () -> Tck.matrix(List.of()));
    }

    @Test
    void theMatrixOfOneDriverHasOnlyItsPairs() {
        Driver own = new Bare("own", Shape.RESULT, null);
        List<Driver> others = List.of(new Bare("a", Shape.RESULT, null), own, new Bare("b", Shape.STREAM, null));

        assertEquals(
                List.of(
                        "own inside own",
                        "a inside own",
                        "own inside a",
                        "b inside own",
                        "own inside b",
                        "a chain through 3 drivers"),
                Tck.matrix(own, others).map(test -> test.getDisplayName()).toList());
    }

    @Test
    void theReportShowsRuleByAdapterAndKeepsTextAsText(@TempDir Path folder) throws Exception {
        Driver driver = new Bare("a|b <i>", Shape.RESULT, null);
        Report report = new Report();
        report.add(driver, first(Rule.A1_1), Status.PASSED, "");
        report.add(driver, first(Rule.A2_1), Status.FAILED, "it ran\non");
        report.add(driver, first(Rule.A2_1), Status.PASSED, "");
        report.add(driver, first(Rule.A4_5), Status.SKIPPED, "no *timeout*");
        report.addMatrixPass();
        report.addMatrixFailure("x inside y");
        Path file = folder.resolve("new/report.md");

        report.write(file);

        assertContains(
                Files.readString(file),
                "| a\\|b \\<i\\> | passed | **failed** | - | skipped | - |",
                "| A2.1 | cancelling the lease stops the work | **failed** | it ran on |",
                "| skipped | no \\*timeout\\* |",
                "1 passed, 1 failed.\n\n- x inside y");
    }

    @Test
    void onePropertyScalesEveryWait() {
        Limits one = withProperty(Patience.PROPERTY, "1", Limits::standard);

        assertEquals(
                new Limits(
                        one.setUp().multipliedBy(3),
                        one.verdict().multipliedBy(3),
                        one.quiet().multipliedBy(3),
                        one.hang().multipliedBy(3)),
                withProperty(Patience.PROPERTY, "3", Limits::standard));
    }

    @ParameterizedTest
    @ValueSource(strings = {"0", "-1", "fast", "NaN", "1e9"})
    void aBadTimeScaleIsRefusedByName(String scale) {
        assertContains(
                assertThrows(
                                IllegalArgumentException.class,
                                () -> withProperty(Patience.PROPERTY, scale, Limits::standard))
                        .getMessage(),
                "lease.tck.timeScale");
    }

    @Test
    void aCallThatArrivesAfterItsTestFindsAProbeThatFails() {
        Probe probe = new Probe(new Timeline());
        assertSame(probe, Probe.withId(probe.id()));

        probe.close();

        assertTrue(Probe.withId(probe.id()).future(Lease.background()).isCompletedExceptionally());
        assertNotSame(probe, Probe.withId(probe.id()));
    }

    private static final class Bare extends Driver {
        private final Launch launch;

        Bare(String name, Shape shape, Launch launch) {
            super(name, shape);
            this.launch = launch;
        }

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return launch;
        }
    }

    @SuppressWarnings("EnumOrdinal") // to count through all subsets
    private static boolean hasBit(int set, Capability capability) {
        return (set & (1 << capability.ordinal())) != 0;
    }

    private static Driver broken(Shape shape, Fault fault) {
        return FaultyDriver.broken(shape, fault).orElseThrow();
    }

    private static Check first(Rule rule) {
        return Suite.ALL.stream()
                .filter(check -> check.rule() == rule)
                .findFirst()
                .orElseThrow();
    }

    private static Stream<Check> checks(Driver driver, Rule rule) {
        return Suite.of(driver).stream().filter(check -> check.rule() == rule);
    }

    private static void assertRefused(String rule, Shape shape, Capability... lacking) {
        Bare driver = new Bare("bare", shape, null);
        assertContains(
                assertThrows(IllegalArgumentException.class, () -> driver.lacks("a reason", lacking))
                        .getMessage(),
                "required rule " + rule + ":");
    }

    private static <T> T withProperty(String name, String value, Supplier<T> action) {
        String before = System.setProperty(name, value);
        try {
            return action.get();
        } finally {
            if (before == null) {
                System.clearProperty(name);
            } else {
                System.setProperty(name, before);
            }
        }
    }

    private static void assertContains(String text, String... parts) {
        for (String part : parts) {
            assertTrue(text.contains(part), () -> "no \"" + part + "\" in: " + text);
        }
    }
}
