package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Deadline;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.pekko.actor.ClassicActorSystemProvider;
import org.jspecify.annotations.Nullable;

/**
 * What a message carries to another node in place of a lease: the time remaining, and where to learn of an early end.
 *
 * <p>It can be a message by itself, or a field of one that Jackson serializes; neither needs any configuration. For
 * another format, write the four properties and give them to the constructor on the other side.
 *
 * <p>The time is read when the message is serialized, and starts to run again when it is deserialized. So waiting in a
 * mailbox, or in a node that forwards the message, counts against the budget. Time on the network does not. A lease
 * that has ended by the time it is serialized arrives ended, for the same reason. Values and causes do not travel.
 * Instances are thread-safe.
 */
public final class RemoteLease {
    /*
     * A record of a lease that has ended has the same four properties, so that every reader of version 1 finds it
     * ended: one nanosecond is left, and the id, which no relay would issue, says why. The properties are read one at a
     * time, and the lease may end in between, so each of the two is enough by itself.
     */

    static final int VERSION = 1;
    static final int LONGEST_ISSUER = 1024;

    private static final long NO_DEADLINE = -1;
    private static final long FIRST_ENDED_ID = -101;
    private static final long LAST_ENDED_ID = -199;

    /** In the order of their ids, which are on the wire: add to the end only. */
    private static final List<Reason> REASONS = List.of(
            Reason.CANCELLED,
            Reason.TIMED_OUT,
            Reason.CLOSED,
            Reason.SIBLING_FAILED,
            Reason.SHUTDOWN,
            Reason.RESOURCE_EXHAUSTED);

    /** Receivers send messages to the issuer, so it may name a relay and no other actor. */
    private static final Pattern ISSUER =
            Pattern.compile("[a-z.]+://[!-~&&[^/#?]]+/system/" + Relay.NAME + "#-?[0-9]{1,10}");

    /**
     * Transient to keep it from Jackson, which reads fields too: a point on a clock means nothing elsewhere. Not final,
     * because Jackson would not know which to call if the sending side had a constructor of its own.
     */
    private transient volatile @Nullable Deadline deadline;

    /** The lease itself, until the record is serialized. */
    private transient volatile @Nullable Lease source;

    private final String issuer;
    private final long id;

    /**
     * Restores a record that has just arrived.
     *
     * @param version as from {@link #getVersion}
     * @param remainingNanos as from {@link #getRemainingNanos}; zero for a budget that is spent
     * @param issuer as from {@link #getIssuer}
     * @param id as from {@link #getId}
     * @throws IllegalArgumentException if the version is unknown, the time is below -1, or the issuer is malformed or
     *     longer than 1,024 characters
     */
    public RemoteLease(int version, long remainingNanos, String issuer, long id) {
        this.deadline = checkedDeadline(version, remainingNanos);
        this.issuer = checkedIssuer(issuer);
        this.id = id;
    }

    /**
     * {@return a record through which receivers get a lease's deadline and, at best effort, its end} The system keeps
     * one entry for the lease until it ends, so use the lease of a request or an ask.
     *
     * @param lease the lease to send
     * @param system the sender's actor system
     * @throws LeaseEndedException if the lease has ended, so that the message is not sent
     */
    public static RemoteLease of(Lease lease, ClassicActorSystemProvider system) {
        requireNonNull(lease, "lease");
        Scope scope = Scope.of(system);
        lease.ensureActive();
        if (scope instanceof TestKitScope) {
            return outgoing(lease, "", 0);
        }
        Relay relay = Relay.of(system);
        return outgoing(lease, relay.path(), relay.export(lease));
    }

    /**
     * {@return a record of a lease's deadline alone} It keeps nothing here and causes no further messages, and the
     * receiver does not hear of an end that comes after the message has left. The sender may also close the lease as
     * soon as it has sent the message.
     *
     * @param lease the lease whose deadline to send
     * @throws LeaseEndedException if the lease has ended, so that the message is not sent
     */
    public static RemoteLease deadlineOf(Lease lease) {
        return outgoing(requireNonNull(lease, "lease").ensureActive(), "", 0);
    }

    /**
     * Makes a lease of this record, which the receiver should close when its work is done.
     *
     * <p>It ends when the time is up, with the parent, and with the {@linkplain PekkoLeases#systemLease system's
     * lease}. It also ends, for the same reason, on word that the sender's lease has. That takes one message each way,
     * and either may be lost. If the sender's lease was over before it was asked, but after the message had left,
     * the reason is {@link Reason#CANCELLED}.
     *
     * @param parent gives the clock and the values; its deadline caps what the sender asked for
     * @param system the receiver's actor system
     * @return a new child of the parent
     */
    public CancellableLease toLease(Lease parent, ClassicActorSystemProvider system) {
        requireNonNull(parent, "parent");
        Scope scope = Scope.of(system);
        Reason ended = endedFor();
        CancellableLease lease = scope.untilShutdown(
                deadline == null || ended != null
                        ? parent.withCancel("remote caller")
                        : parent.withTimeout("remote caller", deadline.remaining()));
        if (ended != null) {
            lease.cancel(ended, null);
        } else if (!issuer.isEmpty() && lease.isActive() && scope instanceof SystemScope) {
            Relay.of(system).follow(issuer, id, lease);
        }
        return lease;
    }

    /**
     * {@return a lease that tells whether this record has ended, for {@link LeaseBehaviors#dropEnded}} It has ended if
     * the record's time is up, or if the sender's lease had ended before the message left. Otherwise it is {@link
     * Lease#background()}. It needs no closing and sends no message, and it is no lease to work under: use {@link
     * #toLease} for that.
     */
    public Lease snapshot() {
        Reason ended = endedFor();
        if (ended == null && deadline != null && deadline.isExpired()) {
            ended = Reason.TIMED_OUT;
        }
        return ended == null ? Lease.background() : Endings.endedElsewhere(ended);
    }

    /** {@return the version of the wire form, which is 1} */
    public int getVersion() {
        return VERSION;
    }

    /** {@return the nanoseconds left now, at least 1, or -1 if there is no deadline} A lease that has ended has 1. */
    public long getRemainingNanos() {
        if (endedFor() != null) {
            return 1;
        }
        return deadline == null ? NO_DEADLINE : Math.max(1, deadline.remaining().toNanos());
    }

    /** {@return the path of the actor that knows when the sender's lease ends, or an empty string} */
    public String getIssuer() {
        return issuer;
    }

    /** {@return the number by which the issuer knows the sender's lease} If that has ended, it says why. */
    public long getId() {
        Reason ended = source == null ? null : endedFor();
        return ended == null ? id : FIRST_ENDED_ID - Math.max(0, REASONS.indexOf(ended));
    }

    @Override
    public String toString() {
        return "RemoteLease[" + (deadline == null ? "no deadline" : deadline) + "]";
    }

    private static RemoteLease outgoing(Lease lease, String issuer, long id) {
        RemoteLease outgoing = new RemoteLease(VERSION, NO_DEADLINE, issuer, id);
        outgoing.deadline = lease.deadline().orElse(null);
        outgoing.source = lease;
        return outgoing;
    }

    /** Why the sender's lease is known to have ended, or null. */
    private @Nullable Reason endedFor() {
        Lease sent = source;
        if (sent != null) {
            Reason reason = sent.ending().map(Ending::reason).orElse(null);
            return reason == Reason.CLOSED && issuer.isEmpty() ? null : reason;
        }
        if (id > FIRST_ENDED_ID || id < LAST_ENDED_ID) {
            return null;
        }
        int index = (int) (FIRST_ENDED_ID - id);
        return index < REASONS.size() ? REASONS.get(index) : Reason.CANCELLED;
    }

    static void checkVersion(int version) {
        if (version != VERSION) {
            throw new IllegalArgumentException(
                    "cannot read version " + version + " of a remote lease, only version " + VERSION);
        }
    }

    private static @Nullable Deadline checkedDeadline(int version, long remainingNanos) {
        checkVersion(version);
        if (remainingNanos < NO_DEADLINE) {
            throw new IllegalArgumentException("remainingNanos is below -1: " + remainingNanos);
        }
        return remainingNanos == NO_DEADLINE ? null : Deadline.after(Duration.ofNanos(remainingNanos));
    }

    private static String checkedIssuer(String issuer) {
        if (requireNonNull(issuer, "issuer").length() > LONGEST_ISSUER) {
            throw new IllegalArgumentException("issuer is longer than " + LONGEST_ISSUER + " characters");
        }
        if (!issuer.isEmpty() && !ISSUER.matcher(issuer).matches()) {
            throw new IllegalArgumentException("issuer is not the path of a lease relay");
        }
        return issuer;
    }
}
