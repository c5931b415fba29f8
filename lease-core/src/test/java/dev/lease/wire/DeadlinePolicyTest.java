package dev.lease.wire;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(LeaseExtension.class)
class DeadlinePolicyTest {
    private static final DeadlinePolicy STANDARD = DeadlinePolicy.standard();
    private static final DeadlinePolicy TWO_HEADERS = STANDARD.withHeaders(TimeoutHeader.GRPC, TimeoutHeader.CONNECT);

    private final Map<String, String> written = new HashMap<>();

    @Test
    void theShortestOfAllSpellingsRepeatsAndHeadersWins() {
        Map<String, List<String>> headers = new HashMap<>();
        headers.put(null, List.of("HTTP/1.1 200 OK"));
        headers.put("Accept", List.of("text/plain"));
        headers.put("Grpc-Timeout", List.of("9S", "7S, 8S"));
        assertEquals(Optional.of(ofSeconds(7)), read(TWO_HEADERS, headers));

        headers.put("GRPC-TIMEOUT", List.of("6S"));
        assertEquals(Optional.of(ofSeconds(6)), read(TWO_HEADERS, headers));

        headers.put("Connect-Timeout-Ms", List.of("5000"));
        assertEquals(Optional.of(ofSeconds(5)), read(TWO_HEADERS, headers));
        assertEquals(Optional.of(ofSeconds(6)), read(STANDARD, headers));
    }

    @Test
    void aGetterMayReturnNullForAnAbsentHeader() {
        assertEquals(Optional.empty(), STANDARD.read(STANDARD.headerNames(), name -> null));
    }

    @Test
    void oneMalformedValueSpoilsTheRequestDespiteADefault() {
        assertThrows(
                MalformedTimeoutException.class,
                () -> read(STANDARD.withDefault(ofSeconds(1)), Map.of("grpc-timeout", List.of("1S", "soon"))));
    }

    @Test
    void theDefaultFillsInAndTheCapLimitsEverything() {
        DeadlinePolicy policy = STANDARD.withDefault(ofSeconds(2)).withCap(ofSeconds(10));
        assertEquals(Optional.of(ofSeconds(2)), policy.budgetToGrant(null));
        assertEquals(Optional.of(ofSeconds(5)), policy.budgetToGrant(ofSeconds(5)));
        assertEquals(Optional.of(ofSeconds(10)), policy.budgetToGrant(ofSeconds(60)));
        assertEquals(Optional.of(ofSeconds(1)), policy.withCap(ofSeconds(1)).budgetToGrant(null));
        assertEquals(Optional.of(ofSeconds(3)), STANDARD.withCap(ofSeconds(3)).budgetToGrant(null));
    }

    @Test
    void envoysZeroIsLikeNoHeader() {
        DeadlinePolicy envoy = STANDARD.withHeaders(TimeoutHeader.ENVOY_EXPECTED);
        Map<String, List<String>> zero = Map.of("x-envoy-expected-rq-timeout-ms", List.of("0"));
        assertEquals(Optional.empty(), read(envoy, zero));
        assertEquals(Optional.of(ofSeconds(2)), read(envoy.withDefault(ofSeconds(2)), zero));
    }

    @Test
    void aSpentBudgetGivesALeaseThatHasTimedOut(Lease parent) {
        Lease lease = STANDARD.withDefault(ofSeconds(2)).derive(parent, STANDARD.headerNames(), name -> List.of("0m"));
        assertEquals(Reason.TIMED_OUT, lease.ending().orElseThrow().reason());
    }

    @Test
    void aHugeBudgetDoesNotOverflowTheClock() {
        Lease parent = Lease.background(new ManualClock(Long.MAX_VALUE - 1));
        Lease lease = STANDARD.derive(parent, STANDARD.headerNames(), name -> List.of("99999999H"));
        assertTrue(lease.remaining().orElseThrow().toDays() > 100 * 365);
    }

    @Test
    void aRequestWithoutABudgetStillFollowsItsParent(CancellableLease parent) {
        Lease lease = STANDARD.derive(parent, List.of(), name -> null);
        assertEquals(Optional.empty(), lease.deadline());
        parent.cancel();
        assertEquals(parent.ending(), lease.ending());
    }

    @Test
    void writesWhatRemainsAtThatMomentLessTheAllowance(Lease parent, ManualClock clock) {
        Lease lease = parent.withTimeout(ofSeconds(5));
        clock.advance(ofSeconds(2));
        TWO_HEADERS.withAllowance(ofMillis(100)).withCap(ofSeconds(1)).write(lease, written::put);
        assertEquals(Map.of("grpc-timeout", "2900000u", "connect-timeout-ms", "2900"), written);
    }

    @Test
    void neverSendsMoreThanNodeCanTime(Lease parent) {
        Lease year = parent.withTimeout(Duration.ofDays(365));
        TWO_HEADERS.write(year, written::put);
        assertEquals(Map.of("grpc-timeout", "2147483S", "connect-timeout-ms", "2147483647"), written);
        assertEquals(Optional.of(ofMillis(Integer.MAX_VALUE)), STANDARD.budgetToSend(year));
    }

    @Test
    void writesNothingWithoutADeadline(Lease lease) {
        STANDARD.withDefault(ofSeconds(1)).write(lease, written::put);
        assertEquals(Map.of(), written);
    }

    @Test
    void refusesToSendUnderAnEndedLease(CancellableLease parent) {
        assertThrows(
                DeadlineExceededException.class, () -> STANDARD.write(parent.withTimeout(Duration.ZERO), written::put));
        parent.cancel();
        assertThrows(LeaseCancelledException.class, () -> STANDARD.write(parent, written::put));
        assertEquals(Map.of(), written);
    }

    @Test
    void refusesToSendWhatWouldBeZeroInAnyHeader(Lease parent) {
        Lease lease = parent.withTimeout(Duration.ofNanos(999_999));
        assertThrows(DeadlineExceededException.class, () -> TWO_HEADERS.write(lease, written::put));
        assertThrows(
                DeadlineExceededException.class,
                () -> STANDARD.withAllowance(Duration.ofNanos(999_999)).write(lease, written::put));
        assertEquals(Map.of(), written);
        assertTrue(lease.isActive());
    }

    @Test
    void refusesSettingsThatMakeNoSense() {
        assertThrows(IllegalArgumentException.class, () -> STANDARD.withDefault(Duration.ZERO));
        assertThrows(IllegalArgumentException.class, () -> STANDARD.withCap(ofSeconds(-1)));
        assertThrows(IllegalArgumentException.class, () -> STANDARD.withAllowance(ofSeconds(-1)));
        assertEquals(
                "cap",
                assertThrows(NullPointerException.class, () -> STANDARD.withCap(null))
                        .getMessage());
    }

    private static Optional<Duration> read(DeadlinePolicy policy, Map<String, List<String>> headers) {
        return policy.read(headers.keySet(), headers::get);
    }
}
