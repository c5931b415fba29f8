package dev.lease.pekko;

import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.fixtures.ChildJvm;
import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.ActorSystem;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs a program in a JVM of its own that has only the dependencies that are not optional. */
class OptionalDependenciesTest {

    static final class Program {
        record Question(RemoteLease lease, ActorRef<String> replyTo) {}

        private Program() {}

        public static void main(String[] arguments) throws Exception {
            Behavior<Question> guardian = LeaseBehaviors.defer(
                    Lease.background(),
                    own -> Behaviors.receive((context, question) -> {
                        try (CancellableLease lease = question.lease().toLease(own, context.getSystem())) {
                            question.replyTo()
                                    .tell("deadline " + lease.deadline().isPresent());
                        }
                        return Behaviors.same();
                    }));
            ActorSystem<Question> system = ActorSystem.create(guardian, "bare");
            try {
                CompletableFuture<String> reply = PekkoLeases.ask(
                        Lease.background(),
                        Duration.ofSeconds(60),
                        system,
                        system,
                        (lease, replyTo) -> new Question(RemoteLease.of(lease, system), replyTo));
                System.out.println(reply.get()
                        + ", module " + PekkoLeases.class.getModule().getName()
                        + ", streams "
                        + (ClassLoader.getSystemResource("org/apache/pekko/stream/Graph.class") != null));
            } finally {
                system.terminate();
            }
        }
    }

    @Test
    void itWorksOnAClassPathWithoutStreamsRemotingOrJackson(@TempDir Path directory) throws Exception {
        String output = run(directory, "-cp", required() + File.pathSeparator + locationOf(Program.class));

        assertTrue(output.contains("deadline true, module null, streams false"), output);
    }

    @Test
    void itWorksOnAModulePathWithoutThem(@TempDir Path directory) throws Exception {
        String output = run(
                directory,
                "-p",
                required(),
                "--patch-module=dev.lease.pekko=" + locationOf(Program.class),
                "--add-modules=dev.lease.pekko,org.slf4j,jdk.unsupported");

        assertTrue(output.contains("deadline true, module dev.lease.pekko, streams false"), output);
    }

    private static String run(Path directory, String... options) throws Exception {
        List<String> command = new ArrayList<>();
        command.add("-XX:TieredStopAtLevel=1");
        command.addAll(List.of(options));
        command.add(Program.class.getName());
        return ChildJvm.exitOf(directory, command).output();
    }

    private static String required() throws Exception {
        List<String> entries = new ArrayList<>(List.of(locationOf(Lease.class), locationOf(PekkoLeases.class)));
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
            if (new File(entry)
                    .getName()
                    .matches("(pekko-actor|pekko-slf4j|slf4j-api|config-|scala-library|scala-java8).*")) {
                entries.add(entry);
            }
        }
        return String.join(File.pathSeparator, entries);
    }

    private static String locationOf(Class<?> type) throws Exception {
        return ChildJvm.location(type).toString();
    }
}
