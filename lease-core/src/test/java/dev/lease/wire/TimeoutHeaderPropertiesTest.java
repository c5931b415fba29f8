package dev.lease.wire;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.ManualClock;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class TimeoutHeaderPropertiesTest {
    private static final Duration MILLISECOND = Duration.ofMillis(1);

    @Property(seed = "1", tries = 2000)
    void aRoundTripBetweenUnrelatedClocksNeverLengthensABudget(
            @ForAll TimeoutHeader header,
            @ForAll("budgets") Duration budget,
            @ForAll long senderOrigin,
            @ForAll long receiverOrigin) {
        DeadlinePolicy policy = DeadlinePolicy.standard().withHeaders(header);
        Lease sender = Lease.background(new ManualClock(senderOrigin)).withTimeout(budget);
        Map<String, List<String>> headers = new HashMap<>();
        try {
            policy.write(sender, (name, value) -> headers.put(name, List.of(value)));
        } catch (DeadlineExceededException notSent) {
            assertTrue(header != TimeoutHeader.GRPC && budget.compareTo(MILLISECOND) < 0);
            return;
        }
        Lease receiver =
                policy.derive(Lease.background(new ManualClock(receiverOrigin)), headers.keySet(), headers::get);

        assertTrue(receiver.isActive());
        assertTrue(receiver.remaining().orElseThrow().compareTo(budget) <= 0);
    }

    @Property(seed = "2", tries = 2000)
    void grpcValuesKeepToTheGrammarAndLoseLittle(@ForAll("budgets") Duration budget) {
        String value = TimeoutHeader.GRPC.format(budget);
        Duration lost = budget.minus(TimeoutHeader.GRPC.parse(value).orElseThrow());

        assertTrue(value.matches("[1-9][0-9]{0,7}[HMSmun]"), value);
        assertFalse(lost.isNegative());
        assertTrue(lost.compareTo(budget.dividedBy(100_000)) <= 0, value);
    }

    @Property(seed = "3", tries = 5000)
    void anyTextGivesAValueOrTheDocumentedError(@ForAll TimeoutHeader header, @ForAll("texts") String text) {
        String one = "\\p{javaWhitespace}*[0-9]+" + (header == TimeoutHeader.GRPC ? "[HMSmun]" : "")
                + "\\p{javaWhitespace}*";
        boolean valid = text.length() <= 256 && text.matches(one + "(," + one + ")*");
        try {
            header.parse(text).ifPresent(budget -> assertFalse(budget.isNegative()));
            assertTrue(valid);
        } catch (MalformedTimeoutException error) {
            assertFalse(valid);
            assertEquals(header, error.header());
        }
    }

    /** Every order of magnitude is as likely as any other. */
    @Provide
    Arbitrary<Duration> budgets() {
        return Combinators.combine(
                        Arbitraries.longs().greaterOrEqual(1),
                        Arbitraries.integers().between(0, 62))
                .as((nanos, shift) -> Duration.ofNanos(Math.max(1, nanos >> shift)));
    }

    @Provide
    Arbitrary<String> texts() {
        Arbitrary<String> number = Arbitraries.strings().numeric().ofMaxLength(30);
        Arbitrary<String> suffix = Arbitraries.of("", "", "H", "m", "n", "S ", " ", "s", ".5", "\r\n");
        return Arbitraries.oneOf(
                Arbitraries.strings().all().ofMaxLength(300),
                Arbitraries.strings().withChars("0123456789HMSmun, -+").ofMaxLength(12),
                Combinators.combine(number, suffix)
                        .as(String::concat)
                        .list()
                        .ofMaxSize(3)
                        .map(parts -> String.join(",", parts)));
    }
}
