package dev.lease.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.function.Executable;

/** Checks the manual's pages against the programs that they show. */
public final class Pages {
    private Pages() {}

    /** Runs a program, and requires the page to have all that it printed as one block of text. */
    public static void assertShowsOutput(String page, Executable program) throws Throwable {
        PrintStream original = System.out;
        ByteArrayOutputStream printed = new ByteArrayOutputStream();
        System.setOut(new PrintStream(printed, true, UTF_8));
        try {
            program.execute();
        } finally {
            System.setOut(original);
        }
        String block = "```text\n" + printed.toString(UTF_8).strip() + "\n```";
        assertTrue(Files.readString(Path.of("..", page)).contains(block), block);
    }
}
