package dev.lease.pekko;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.NotSerializableException;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import org.apache.pekko.serialization.SerializerWithStringManifest;

/**
 * The binary form of a {@link RemoteLease}, and of the signals that pass on its end. This module's {@code
 * reference.conf} registers it, with the identifier 1279607123; it is public only so that the actor system can create
 * it.
 */
public final class RemoteLeaseSerializer extends SerializerWithStringManifest {
    /*
     * Each form is a version byte, the id in eight bytes, big-endian, and then:
     *
     *   L  a remote lease   the remaining nanoseconds in eight bytes, and the issuer in ASCII
     *   S  subscribe        nothing
     *   U  unsubscribe      nothing
     *   E  ended            the name of the reason in ASCII
     */

    private static final int IDENTIFIER = 0x4C454153; // "LEAS"
    private static final int HEADER = 1 + Long.BYTES;

    /** Creates the serializer, which has no state. */
    public RemoteLeaseSerializer() {}

    @Override
    public int identifier() {
        return IDENTIFIER;
    }

    @Override
    public String manifest(Object message) {
        if (message instanceof RemoteLease) {
            return "L";
        } else if (message instanceof RelaySignal.Subscribe) {
            return "S";
        } else if (message instanceof RelaySignal.Unsubscribe) {
            return "U";
        } else if (message instanceof RelaySignal.Ended) {
            return "E";
        }
        throw notOurs(message);
    }

    @Override
    public byte[] toBinary(Object message) {
        if (message instanceof RemoteLease lease) {
            byte[] issuer = lease.getIssuer().getBytes(US_ASCII);
            long remainingNanos = lease.getRemainingNanos(); // before the id, which says why if this says it is over
            return header(lease.getId(), Long.BYTES + issuer.length)
                    .putLong(remainingNanos)
                    .put(issuer)
                    .array();
        } else if (message instanceof RelaySignal.Ended ended) {
            byte[] reason = ended.reason().name().getBytes(US_ASCII);
            return header(ended.id(), reason.length).put(reason).array();
        } else if (message instanceof RelaySignal signal) {
            return header(signal.id(), 0).array();
        }
        throw notOurs(message);
    }

    /**
     * {@inheritDoc}
     *
     * @throws NotSerializableException if the bytes are malformed or from a later version; remoting then logs and drops
     *     the message, and keeps the connection
     */
    @Override
    public Object fromBinary(byte[] bytes, String manifest) throws NotSerializableException {
        try {
            ByteBuffer buffer = ByteBuffer.wrap(bytes);
            RemoteLease.checkVersion(Byte.toUnsignedInt(buffer.get()));
            long id = buffer.getLong();
            return switch (manifest) {
                case "L" -> new RemoteLease(RemoteLease.VERSION, buffer.getLong(), rest(buffer), id);
                case "S" -> new RelaySignal.Subscribe(id);
                case "U" -> new RelaySignal.Unsubscribe(id);
                case "E" -> new RelaySignal.Ended(id, Endings.reasonNamed(rest(buffer)));
                default -> throw new NotSerializableException("unknown manifest for a remote lease");
            };
        } catch (BufferUnderflowException truncated) {
            throw new NotSerializableException("a remote lease is cut short at " + bytes.length + " bytes");
        } catch (IllegalArgumentException malformed) {
            throw new NotSerializableException(malformed.getMessage());
        }
    }

    private static ByteBuffer header(long id, int bodyLength) {
        return ByteBuffer.allocate(HEADER + bodyLength)
                .put((byte) RemoteLease.VERSION)
                .putLong(id);
    }

    /** Reads one character more than any valid text has, so that a huge message costs no more than a small one. */
    private static String rest(ByteBuffer buffer) {
        byte[] text = new byte[Math.min(buffer.remaining(), RemoteLease.LONGEST_ISSUER + 1)];
        buffer.get(text);
        return new String(text, US_ASCII);
    }

    private static IllegalArgumentException notOurs(Object message) {
        return new IllegalArgumentException(
                "not a remote lease: " + message.getClass().getName());
    }
}
