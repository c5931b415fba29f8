package dev.lease.examples.processes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.lease.Deadline;
import dev.lease.fixtures.ChildJvm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/** The test's side of a {@link Hop}. */
final class RemoteHop implements AutoCloseable {
    static final Duration PATIENCE = Duration.ofSeconds(90);

    private final Path output;
    private final Process process;

    RemoteHop(Class<?> main, long clockShift, Path directory) throws IOException {
        output = directory.resolve(main.getSimpleName() + ".log");
        process = ChildJvm.start(
                output,
                List.of(
                        "-Xmx192m",
                        "-XX:+UseSerialGC",
                        "-XX:TieredStopAtLevel=1",
                        "-XX:-UsePerfData",
                        "-Djava.io.tmpdir=" + directory,
                        "-cp",
                        System.getProperty("java.class.path"),
                        main.getName(),
                        Long.toString(clockShift)));
    }

    /** Waits until this process is ready, and tells the previous hop where it listens. */
    void follow(RemoteHop previous) throws IOException, InterruptedException {
        previous.process.getOutputStream().write((port() + "\n").getBytes(UTF_8));
        previous.process.getOutputStream().flush();
    }

    int port() throws IOException, InterruptedException {
        return Integer.parseInt(await("listening").getFirst());
    }

    /** Waits for an event that starts with these words, and returns the rest of its words. */
    List<String> await(String start) throws IOException, InterruptedException {
        String prefix = Hop.EVENT + start + " ";
        Deadline patience = Deadline.after(PATIENCE);
        while (true) {
            boolean exited = process.waitFor(10, MILLISECONDS);
            String text = new String(Files.readAllBytes(output), UTF_8);
            Optional<String> event = text.substring(0, text.lastIndexOf('\n') + 1)
                    .lines()
                    .filter(line -> line.startsWith(prefix))
                    .findFirst();
            if (event.isPresent()) {
                return List.of(event.get().substring(prefix.length()).split(" "));
            }
            if (exited || patience.isExpired()) {
                throw new AssertionError("no \"" + start + "\" in " + output.getFileName() + ":\n" + text);
            }
        }
    }

    /** Gives the process no chance to say goodbye. */
    void kill() {
        process.destroyForcibly()
                .onExit()
                .orTimeout(PATIENCE.toSeconds(), SECONDS)
                .join();
    }

    @Override
    public void close() {
        kill();
    }
}
