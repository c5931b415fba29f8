package dev.lease.wire;

import static dev.lease.wire.TimeoutHeader.CONNECT;
import static dev.lease.wire.TimeoutHeader.ENVOY_EXPECTED;
import static dev.lease.wire.TimeoutHeader.GRPC;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class TimeoutHeaderTest {
    @ParameterizedTest
    @CsvFileSource(resources = "headers-v1.csv", delimiter = '|')
    void readsTheSamplesOfTheFirstRelease(String name, String value, Duration meaning, boolean written) {
        TimeoutHeader header = Arrays.stream(TimeoutHeader.values())
                .filter(candidate -> candidate.headerName().equals(name))
                .findFirst()
                .orElseThrow();
        assertEquals(Optional.ofNullable(meaning), header.parse(value));
        if (written) {
            assertEquals(value, header.format(meaning));
        }
    }

    @Test
    void ignoresSpacesAndLeadingZeros() {
        assertEquals(Optional.of(Duration.ofSeconds(5)), GRPC.parse(" \t005S  "));
        assertEquals(Optional.of(Duration.ofMillis(7)), CONNECT.parse(" 9 ,\t7 , 8"));
    }

    @Test
    void envoysZeroLosesToAnyLimit() {
        assertEquals(Optional.of(Duration.ofMillis(500)), ENVOY_EXPECTED.parse("0,500,0"));
        assertEquals(Optional.of(Duration.ZERO), CONNECT.parse("500,0"));
    }

    @Test
    void hugeValuesSaturate() {
        Optional<Duration> longest = Optional.of(Duration.ofNanos(Long.MAX_VALUE));
        assertEquals(longest, GRPC.parse("99999999H"));
        assertEquals(longest, GRPC.parse("9223372036854775808n"));
        assertEquals(longest, CONNECT.parse("9".repeat(256)));
        assertEquals("99999999H", GRPC.format(ChronoUnit.FOREVER.getDuration()));
        assertEquals("9999999999", CONNECT.format(ChronoUnit.FOREVER.getDuration()));
    }

    @Test
    void writesTheFinestUnitThatFitsAndRoundsDown() {
        assertEquals("100000u", GRPC.format(Duration.ofNanos(100_000_999)));
        assertEquals("1", CONNECT.format(Duration.ofNanos(1_999_999)));
    }

    @ParameterizedTest
    @EnumSource
    void neverWritesZero(TimeoutHeader header) {
        assertThrows(IllegalArgumentException.class, () -> header.format(Duration.ZERO));
        assertThrows(IllegalArgumentException.class, () -> header.format(Duration.ofSeconds(-1)));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            GRPC           | ''       | is empty
            GRPC           | '5S,'    | is empty
            GRPC           | -5S      | without a sign
            GRPC           | +5S      | without a sign
            GRPC           | ٥S       | must start with a digit
            GRPC           | <script> | must start with a digit
            GRPC           | 5        | one unit
            GRPC           | 5s       | one unit
            GRPC           | 5 S      | one unit
            GRPC           | 5SM      | one unit
            GRPC           | 1.5S     | whole number
            GRPC           | 1S,soon  | must start with a digit
            CONNECT        | 5ms      | without a unit
            ENVOY_UPSTREAM | 1.5      | whole milliseconds
            """)
    void namesTheHeaderAndTheCauseButNotTheValue(TimeoutHeader header, String value, String cause) {
        MalformedTimeoutException error = assertThrows(MalformedTimeoutException.class, () -> header.parse(value));
        String message = error.getMessage();
        assertEquals(header, error.header());
        assertTrue(message.contains(header.headerName()) && message.contains(cause), message);
        assertFalse(!value.isEmpty() && message.contains(value), message);
    }

    @Test
    void refusesALongValueThatWouldOtherwiseBeValid() {
        assertEquals(
                "malformed connect-timeout-ms header: the value is longer than 256 characters",
                assertThrows(MalformedTimeoutException.class, () -> CONNECT.parse("9".repeat(257)))
                        .getMessage());
    }
}
