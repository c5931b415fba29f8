package dev.lease.examples.readme;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class ExampleTest {
    @Test
    void printsWhatTheReadmeSays() throws Exception {
        PrintStream original = System.out;
        ByteArrayOutputStream printed = new ByteArrayOutputStream();
        System.setOut(new PrintStream(printed, true, UTF_8));
        try {
            Example.main(new String[0]);
        } finally {
            System.setOut(original);
        }
        String block = "```text\n" + printed.toString(UTF_8).strip() + "\n```";
        assertTrue(Files.readString(Path.of("../README.md")).contains(block), block);
    }
}
