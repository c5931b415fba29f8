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
import org.junit.jupiter.params.provider.ValueSource;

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
        assertEquals("2147483647", CONNECT.format(ChronoUnit.FOREVER.getDuration()));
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

    @ParameterizedTest
    @ValueSource(strings = {"", "500,", ",500"})
    void anEmptyValueIsRefusedInTheReleasedWords(String value) {
        String message = assertThrows(MalformedTimeoutException.class, () -> CONNECT.parse(value))
                .getMessage();
        assertTrue(message.endsWith("a value is empty"), message);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "2,5",
                "0,5",
                "1500,5",
                " 2,5S",
                "2,500",
                "30,000",
                "120,500",
                "1,000,000",
                "1,00,000",
                "1500,00",
                " 2,500 ",
                "9000, 2,500"
            })
    void aCommaThatMayBeInsideANumberIsRefused(String value) {
        for (TimeoutHeader header : TimeoutHeader.values()) {
            String message = assertThrows(MalformedTimeoutException.class, () -> header.parse(value))
                    .getMessage();
            assertTrue(message.contains("comma"), message);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            CONNECT | 2, 500         | 2
            CONNECT | 1500, 5        | 5
            CONNECT | 900,5,7000     | 5
            CONNECT | 500, 300       | 300
            CONNECT | 5000,250       | 250
            CONNECT | 250,5000       | 250
            CONNECT | 900,50,7000    | 50
            GRPC    | 2S,500m        | 500
            """)
    void aListThatCannotBeOneNumberGivesItsShortest(TimeoutHeader header, String value, long millis) {
        assertEquals(Optional.of(Duration.ofMillis(millis)), header.parse(value));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            GRPC           | 5s         | 5S
            GRPC           | 500ms      | 500m
            GRPC           | 1.5S       | 1500m
            GRPC           | "5S"       | 5S
            GRPC           | '250m'     | 250m
            GRPC           | 2 Minutes  | 2M
            GRPC           | 1h         | 1H
            GRPC           | 2,500m     | 2500m
            GRPC           | 9S, 5s     | 5S
            CONNECT        | 5s         | 5000
            CONNECT        | 500ms      | 500
            CONNECT        | 1.5S       | 1500
            CONNECT        | "5000"     | 5000
            ENVOY_UPSTREAM | 2,500      | 2500
            ENVOY_EXPECTED | 1,000,000  | 1000000
            """)
    void aTypedValueIsRefusedWithTheFormThatWorks(TimeoutHeader header, String typed, String works) {
        String message = assertThrows(MalformedTimeoutException.class, () -> header.parse(typed))
                .getMessage();
        assertTrue(message.endsWith("; write " + works), message);
        assertTrue(header.parse(works).isPresent());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            GRPC    | 5000
            GRPC    | -5S
            GRPC    | 0s
            GRPC    | 999999999999h
            GRPC    | 0.5ns
            CONNECT | 5m
            CONNECT | 2.000
            CONNECT | 1500.5
            CONNECT | 10us
            CONNECT | soon
            """)
    void aValueOfUncertainMeaningGetsAnExampleAndNoGuess(TimeoutHeader header, String typed) {
        String message = assertThrows(MalformedTimeoutException.class, () -> header.parse(typed))
                .getMessage();
        assertTrue(message.contains("; write for example "), message);
    }

    @Test
    void refusesALongValueThatWouldOtherwiseBeValid() {
        assertEquals(
                "malformed connect-timeout-ms header: the value is longer than 256 characters",
                assertThrows(MalformedTimeoutException.class, () -> CONNECT.parse("9".repeat(257)))
                        .getMessage());
    }
}
