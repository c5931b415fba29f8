package dev.lease.examples.readme;

import java.io.ByteArrayOutputStream;
import java.nio.file.Path;
import java.nio.file.Files;
import org.junit.jupiter.api.Test;
import static org.junit.jupiter.api.Assertions.assertTrue;
import java.io.PrintStream;
import static java.nio.charset.StandardCharsets.UTF_8;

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
