package dev.lease.pekko;

import static dev.lease.pekko.Outcomes.endingOf;
import static dev.lease.pekko.Outcomes.failureOf;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.lease.CancellableLease;
import dev.lease.DeadlineExceededException;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import dev.lease.tck.LeaseExtension;
import java.io.IOException;
import java.net.URL;
import java.time.Duration;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.apache.pekko.actor.BootstrapSetup;
import org.apache.pekko.actor.Status;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.AskPattern;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.pattern.StatusReply;
import org.apache.pekko.remote.serialization.ThrowableNotSerializableException;
import org.apache.pekko.serialization.SerializationExtension;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Endings in replies between nodes, one of which knows only the forms that the first release had. */
@ExtendWith(LeaseExtension.class)
class RemoteEndingTest {
    private static final String REPLY_MANIFEST = "SE";
    private static final int REMOTING_SERIALIZER = 16;

    @AutoClose
    static final TestSystem server = new TestSystem(RemotingTest.CONFIG);

    @AutoClose
    static final TestSystem client = new TestSystem(RemotingTest.CONFIG);

    /** Has neither the serializer of endings nor the class that it names. */
    private static TestSystem firstRelease() {
        Config config = ConfigFactory.parseString(RemotingTest.CONFIG)
                .withFallback(ConfigFactory.load())
                .withoutPath("pekko.actor.serializers.lease-ending")
                .withoutPath("pekko.actor.serialization-bindings.\"dev.lease.LeaseEndedException\"")
                .withoutPath("pekko.actor.serialization-bindings.\"" + RemoteEndingException.class.getName() + "\"");
        ClassLoader loader = new ClassLoader(RemoteEndingTest.class.getClassLoader()) {
            @Override
            protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
                if (name.equals(RemoteEndingException.class.getName())) {
                    throw new ClassNotFoundException(name);
                }
                return super.loadClass(name, resolve);
            }

            // The actor system would otherwise fall back on the reference settings that were taken out.
            @Override
            public Enumeration<URL> getResources(String name) throws IOException {
                return name.equals("reference.conf") ? Collections.emptyEnumeration() : super.getResources(name);
            }
        };
        return new TestSystem(BootstrapSetup.create(Optional.of(loader), Optional.of(config), Optional.empty()));
    }

    private static LeaseEndedException secretEnding(Reason reason) {
        CancellableLease lease = Lease.background().withTimeout("secret name", Duration.ofSeconds(4711));
        lease.cancel(reason, new IllegalStateException("secret cause"));
        return lease.ending().orElseThrow().toException();
    }

    private static ActorRef<ActorRef<StatusReply<String>>> failing(TestSystem from, TestSystem on, Throwable error)
            throws Exception {
        return from.resolve(on, on.spawn(Behaviors.<ActorRef<StatusReply<String>>>receiveMessage(replyTo -> {
            replyTo.tell(StatusReply.error(error));
            return Behaviors.same();
        })));
    }

    private static CompletableFuture<String> ask(TestSystem from, TestSystem on, Throwable error) throws Exception {
        return PekkoLeases.askWithStatus(Lease.background(), from, failing(from, on, error), (lease, to) -> to);
    }

    private static byte[] replyBytes(TestSystem node, Throwable error) {
        return SerializationExtension.get(node)
                .serialize(StatusReply.error(error))
                .get();
    }

    private static Throwable errorIn(TestSystem node, byte[] reply) {
        return ((StatusReply<?>) SerializationExtension.get(node)
                        .deserialize(reply, REMOTING_SERIALIZER, REPLY_MANIFEST)
                        .get())
                .getError();
    }

    private static void assertHoldsNothingPrivate(byte[] bytes) {
        String text = new String(bytes, ISO_8859_1);
        for (String secret : List.of("secret", "4711", "IllegalState", "RemoteEndingTest")) {
            assertFalse(text.contains(secret), text);
        }
    }

    @ParameterizedTest
    @EnumSource(Reason.class)
    void theReasonTravelsAndNothingElse(Reason reason) throws Exception {
        LeaseEndedException sent = secretEnding(reason);

        Throwable arrived = failureOf(ask(client, server, sent));

        assertEquals(sent.getClass(), arrived.getClass());
        assertEquals(reason, Ending.find(arrived).orElseThrow().reason());
        assertHoldsNothingPrivate(replyBytes(server, sent));
    }

    @Test
    void aPlainAskFindsTheEndingAndCanPassItOn() throws Exception {
        Throwable arrived = failureOf(AskPattern.<ActorRef<StatusReply<String>>, String>askWithStatus(
                failing(client, server, secretEnding(Reason.SHUTDOWN)),
                replyTo -> replyTo,
                Duration.ofSeconds(30),
                client.typed.scheduler()));

        assertEquals(Reason.SHUTDOWN, Ending.find(arrived).orElseThrow().reason());
        assertEquals(Reason.SHUTDOWN, endingOf(ask(server, client, arrived)).reason());
    }

    @Test
    void anEndingInAStatusFailureFailsAClassicAsk(Lease lease) throws Exception {
        ActorRef<String> actor = server.spawn(Behaviors.receive((context, question) -> {
            Adapter.toClassic(context).sender().tell(new Status.Failure(secretEnding(Reason.TIMED_OUT)), null);
            return Behaviors.same();
        }));

        assertInstanceOf(
                DeadlineExceededException.class,
                failureOf(ClassicLeases.ask(
                        lease, client, Adapter.toClassic(client.resolve(server, actor)), child -> "?")));
    }

    @Test
    void javaSerializationSendsNoMoreThanTheReason() throws Exception {
        try (TestSystem java = new TestSystem(RemotingTest.CONFIG + "\npekko.actor.allow-java-serialization = on")) {
            byte[] reply = replyBytes(java, secretEnding(Reason.TIMED_OUT));

            assertHoldsNothingPrivate(reply);
            assertInstanceOf(DeadlineExceededException.class, errorIn(java, reply));
        }
    }

    @Test
    void aNodeOfTheFirstReleaseFailsTheAskAndNamesTheReasonAndSoDoWeForItsReplies() throws Exception {
        try (TestSystem old = firstRelease()) {
            assertFalse(old.typed.settings().config().hasPath("pekko.actor.serializers.lease-ending"));

            for (Throwable failure : List.of(
                    failureOf(ask(old, server, secretEnding(Reason.TIMED_OUT))),
                    failureOf(ask(server, old, secretEnding(Reason.TIMED_OUT))))) {
                assertInstanceOf(ThrowableNotSerializableException.class, failure);
                assertTrue(failure.getMessage().contains("TIMED_OUT"), failure.getMessage());
            }
        }
    }

    @Test
    void theSampleOfAReplyIsWhatWeWriteAndRead() throws Exception {
        byte[] sample = Samples.bytesOfThisRuntime("ended", "reply");

        assertArrayEquals(sample, replyBytes(server, secretEnding(Reason.RESOURCE_EXHAUSTED)));
        assertEquals(
                Reason.RESOURCE_EXHAUSTED,
                Ending.find(errorIn(client, sample)).orElseThrow().reason());
    }

    @Test
    void theSampleOfAReplyFromTheFirstReleaseIsAFailure() throws Exception {
        Throwable failure = errorIn(client, Samples.bytes("ended", "placeholder"));

        assertTrue(failure.getMessage().contains("TIMED_OUT"), failure.getMessage());
    }
}
