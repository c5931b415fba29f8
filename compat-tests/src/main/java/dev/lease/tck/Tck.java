package dev.lease.tck;

import static java.util.Objects.requireNonNull;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.lease.tck.Report.Status;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.DynamicTest;

/**
 * The suites and the matrix. Return either from a {@link org.junit.jupiter.api.TestFactory} method.
 *
 * <p>The tests replace global error hooks while they run, so they take turns with one another, and should not run in
 * parallel with other tests. Three system properties apply:
 *
 * <ul>
 *   <li>{@code lease.tck.timeScale} multiplies every wait, for a slow machine;
 *   <li>{@code lease.tck.seed} repeats the races of the run that printed it;
 *   <li>{@code lease.tck.report} is where the report goes, by default {@code target/lease-tck-report.md}. It covers
 *       all the tests that this JVM has run.
 * </ul>
 */
public final class Tck {
    private static final Report REPORT = new Report();
    private static final Object TURN = new Object();

    private Tck() {}

    /**
     * {@return the suite for the driver's shape of work} Each test is named for its rule.
     *
     * @param driver the bridge to certify
     */
    public static Stream<DynamicTest> certify(Driver driver) {
        requireNonNull(driver, "driver");
        Survey survey = new Survey(driver, Limits.standard(), List.of());
        System.out.println("Certifying " + driver + " with -D" + Race.SEED_PROPERTY + "=" + Race.seed());
        return reported(Suite.of(driver).stream()
                .map(check -> dynamicTest(driver + ": " + check, () -> run(check, survey))));
    }

    /**
     * {@return a test of every ordered pair of drivers, one nested in the other, and of a chain through them all} The
     * deadline and each kind of cancel must go in. A value and a failure must come out, unless a resource, which has
     * neither, is in the way; so a second chain leaves the resources out.
     *
     * @param drivers the bridges to combine
     * @throws IllegalArgumentException if there are none
     */
    public static Stream<DynamicTest> matrix(List<? extends Driver> drivers) {
        List<Driver> all = List.copyOf(requireNonNull(drivers, "drivers"));
        if (all.isEmpty()) {
            throw new IllegalArgumentException("drivers must not be empty");
        }
        return matrixOf(all, all.stream().flatMap(outer -> all.stream().map(inner -> List.of(outer, inner))));
    }

    /**
     * {@return the part of the {@linkplain #matrix(List) matrix} that one driver is in} It leaves out the pairs of other
     * drivers, which are most of the whole.
     *
     * @param driver the bridge under test
     * @param others the bridges to combine it with
     */
    public static Stream<DynamicTest> matrix(Driver driver, List<? extends Driver> others) {
        requireNonNull(driver, "driver");
        List<Driver> all = Stream.concat(Stream.of(driver), List.copyOf(requireNonNull(others, "others")).stream())
                .distinct()
                .toList();
        return matrixOf(
                all,
                all.stream()
                        .flatMap(other -> Stream.of(List.of(driver, other), List.of(other, driver)))
                        .distinct());
    }

    private static Stream<DynamicTest> matrixOf(List<Driver> all, Stream<List<Driver>> pairs) {
        Limits limits = Limits.standard();
        Stream<DynamicTest> chains = Stream.of(
                        all, all.stream().filter(Driver::hasConsumer).toList())
                .distinct()
                .filter(chain -> !chain.isEmpty())
                .map(chain -> nested("a chain through " + chain.size() + " drivers", chain, limits));
        return reported(Stream.concat(
                pairs.map(pair -> nested(pair.get(1) + " inside " + pair.get(0), pair, limits)), chains));
    }

    private static Stream<DynamicTest> reported(Stream<DynamicTest> tests) {
        return tests.onClose(() -> REPORT.write(Report.location()));
    }

    private static void run(Check check, Survey survey) {
        Driver driver = survey.driver;
        Optional<String> skip;
        try {
            synchronized (TURN) {
                skip = check.run(survey);
            }
        } catch (Violation violation) {
            REPORT.add(driver, check, Status.FAILED, violation.headline());
            throw violation;
        }
        REPORT.add(driver, check, skip.isPresent() ? Status.SKIPPED : Status.PASSED, skip.orElse(""));
        skip.ifPresent(Assumptions::abort);
    }

    private static DynamicTest nested(String name, List<Driver> drivers, Limits limits) {
        return dynamicTest(name, () -> {
            try {
                synchronized (TURN) {
                    Nesting.verify(drivers, name, limits);
                }
            } catch (Violation violation) {
                REPORT.addMatrixFailure(violation.headline());
                throw violation;
            }
            REPORT.addMatrixPass();
        });
    }
}
