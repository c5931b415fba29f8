package dev.lease.pekko;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.typesafe.config.Config;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import java.io.NotSerializableException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.apache.pekko.actor.ExtendedActorSystem;
import org.apache.pekko.serialization.JavaSerializer;
import org.apache.pekko.serialization.SerializerWithStringManifest;
import org.jspecify.annotations.Nullable;

/**
 * Sends a {@link LeaseEndedException} to another node as its reason alone: no lease's name or budget, no cause and no
 * stack trace. This module's {@code reference.conf} registers it.
 */
final class EndingSerializer extends SerializerWithStringManifest {
    /*
     * Remoting drops a reply whose serializer or manifest the receiver does not know, which would leave an asker with an
     * older version of this library waiting. So an ending is written in a form that every node reads, and goes out
     * under the identifier of the serializer that reads it:
     *
     *   - remoting's form for exceptions, manifest "F": a protobuf of a class name and a message, here
     *     RemoteEndingException and the reason. A node without that class puts its usual placeholder in the reply;
     *   - or, if the user allows it, Java serialization of a fresh exception with the same reason.
     *
     * Identifiers must be unique while serializers are being registered, so ours is given until the first use. We read
     * what we write, which makes either identifier right for a message that races with the change.
     */

    private static final int OWN_IDENTIFIER = 0x4C454154; // one more than that of RemoteLeaseSerializer
    private static final String REMOTING_IDENTIFIER =
            "pekko.actor.serialization-identifiers.\"org.apache.pekko.remote.serialization.MiscMessageSerializer\"";
    private static final String MANIFEST = "F";
    private static final byte CLASS_NAME_FIELD = 0x0A;
    private static final byte MESSAGE_FIELD = 0x12;
    private static final byte[] CLASS_NAME = field(CLASS_NAME_FIELD, RemoteEndingException.class.getName());

    private final @Nullable JavaSerializer java;
    private final int readersIdentifier;
    private volatile boolean used;

    /** The system's settings say which forms its peers read. */
    EndingSerializer(ExtendedActorSystem system) {
        Config config = system.settings().config();
        java = system.settings().AllowJavaSerialization() ? new JavaSerializer(system) : null;
        if (java != null) {
            readersIdentifier = java.identifier();
        } else {
            readersIdentifier =
                    config.hasPath(REMOTING_IDENTIFIER) ? config.getInt(REMOTING_IDENTIFIER) : OWN_IDENTIFIER;
        }
    }

    @Override
    public int identifier() {
        return used ? readersIdentifier : OWN_IDENTIFIER;
    }

    @Override
    public String manifest(Object message) {
        used = true;
        return java == null ? MANIFEST : "";
    }

    @Override
    public byte[] toBinary(Object message) {
        used = true;
        Reason reason = reasonOf(message);
        if (java != null) {
            LeaseEndedException bare = new RemoteEndingException(reason.name()).ended();
            bare.setStackTrace(new StackTraceElement[0]);
            return java.toBinary(bare);
        }
        byte[] name = field(MESSAGE_FIELD, reason.name());
        return ByteBuffer.allocate(CLASS_NAME.length + name.length)
                .put(CLASS_NAME)
                .put(name)
                .array();
    }

    /**
     * {@inheritDoc}
     *
     * @throws NotSerializableException if the bytes are malformed
     */
    @Override
    public Object fromBinary(byte[] bytes, String manifest) throws NotSerializableException {
        if (java != null && manifest.isEmpty()) {
            return java.fromBinary(bytes);
        }
        if (!manifest.equals(MANIFEST)) {
            throw new NotSerializableException("unknown manifest for an ending");
        }
        int start = CLASS_NAME.length + 2;
        if (bytes.length < start
                || !Arrays.equals(bytes, 0, CLASS_NAME.length, CLASS_NAME, 0, CLASS_NAME.length)
                || bytes[start - 2] != MESSAGE_FIELD
                || bytes[start - 1] != bytes.length - start) {
            throw new NotSerializableException("these " + bytes.length + " bytes are not an ending");
        }
        return new RemoteEndingException(new String(bytes, start, bytes.length - start, US_ASCII)).ended();
    }

    private static Reason reasonOf(Object message) {
        if (message instanceof LeaseEndedException ended) {
            return ended.ending().reason();
        } else if (message instanceof RemoteEndingException forwarded) {
            return forwarded.ended().ending().reason();
        }
        throw new IllegalArgumentException(
                "not an ending: " + message.getClass().getName());
    }

    /** A protobuf string field. Ours are shorter than 128 bytes, so the length takes one. */
    private static byte[] field(byte tag, String text) {
        return ByteBuffer.allocate(2 + text.length())
                .put(tag)
                .put((byte) text.length())
                .put(text.getBytes(US_ASCII))
                .array();
    }
}
