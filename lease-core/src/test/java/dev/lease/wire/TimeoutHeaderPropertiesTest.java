package dev.lease.wire;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.sun.management.ThreadMXBean;
import dev.lease.DeadlineExceededException;
import dev.lease.Lease;
import dev.lease.ManualClock;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;

class TimeoutHeaderPropertiesTest {
    private static final Duration MILLISECOND = Duration.ofMillis(1);
    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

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
        boolean valid = text.length() <= 256 && text.matches(one + "(," + one + ")*") && !mayBeOneNumber(text);
        try {
            header.parse(text).ifPresent(budget -> assertFalse(budget.isNegative()));
            assertTrue(valid);
        } catch (MalformedTimeoutException error) {
            assertFalse(valid);
            assertEquals(header, error.header());
        }
    }

    @Property(seed = "4", tries = 1000)
    void aNumberAsAnyLocaleWritesItIsUnderstoodOrRefused(
            @ForAll @IntRange(min = 1) int number,
            @ForAll @IntRange(max = 20) int shift,
            @ForAll("locales") Locale locale) {
        int millis = Math.max(1, number >> shift);
        try {
            assertEquals(
                    Optional.of(Duration.ofMillis(millis)),
                    TimeoutHeader.CONNECT.parse(String.format(locale, "%,d", millis)));
        } catch (MalformedTimeoutException refused) {
            assertFalse(String.format(locale, "%,d", millis).equals(Integer.toString(millis)));
        }
    }

    /** What a parse allocates bounds its work too, and unlike its time does not depend on the machine's load. */
    @Property(seed = "5", tries = 3000)
    void aMutatedValueGivesAValueOrASafeErrorAndAllocatesLittle(
            @ForAll TimeoutHeader header, @ForAll("budgets") Duration budget, @ForAll long seed) {
        String valid = header.format(budget.plus(MILLISECOND));
        String mutated = mutate(valid + ", " + valid, new Random(seed));
        anyTextGivesAValueOrTheDocumentedError(header, mutated.substring(0, Math.min(mutated.length(), 300)));
        outcomeOf(header, mutated); // links whatever this path uses for the first time

        long before = THREADS.getCurrentThreadAllocatedBytes();
        String outcome = outcomeOf(header, mutated);
        long allocated = THREADS.getCurrentThreadAllocatedBytes() - before;

        assertTrue(outcome.matches("[\\w ,;:().\\[\\]-]{1,300}"), outcome);
        assertTrue(allocated < 64 * 1024, allocated + " bytes for " + mutated.length() + " characters");
    }

    private static String outcomeOf(TimeoutHeader header, String value) {
        try {
            return header.parse(value).toString();
        } catch (MalformedTimeoutException error) {
            return error.getMessage();
        }
    }

    private static String mutate(String valid, Random random) {
        String awkward = "0019,,, .-+\"'eEsSmH<\r\n\t\0\u00a0\u0665\ud800";
        StringBuilder text = new StringBuilder(valid);
        for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
            int at = random.nextInt(text.length() + 1);
            String piece = String.valueOf(awkward.charAt(random.nextInt(awkward.length())));
            switch (random.nextInt(6)) {
                case 0 -> text.insert(at, piece);
                case 1 -> text.replace(at, at + 1, piece);
                case 2 -> text.delete(at, at + 1);
                case 3 -> text.setLength(at);
                case 4 -> text.insert(at, text.substring(0, at));
                default -> text.insert(at, piece.repeat(1 << random.nextInt(18)));
            }
        }
        return text.toString();
    }

    private static boolean mayBeOneNumber(String list) {
        String[] parts = list.split(",", -1);
        for (int i = 1; i < parts.length; i++) {
            String before = parts[i - 1].stripLeading();
            String after = parts[i].stripTrailing();
            boolean thousands = before.matches("[1-9][0-9]{0,2}") && after.matches("[0-9]{3}");
            if (thousands || (before.matches("[0-9]+") && after.matches("0[0-9]+"))) {
                return true;
            }
        }
        return list.strip().matches("[0-9]+,[1-9]");
    }

    @Provide
    Arbitrary<Locale> locales() {
        return Arbitraries.of("en-US", "en-IN", "de-DE", "de-CH", "fr-FR", "ar-EG")
                .map(Locale::forLanguageTag);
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
