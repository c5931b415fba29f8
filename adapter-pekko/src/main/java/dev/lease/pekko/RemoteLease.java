package dev.lease.pekko;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Deadline;
import dev.lease.Lease;
import dev.lease.LeaseEndedException;
import dev.lease.Reason;
import java.time.Duration;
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
 * mailbox, or in a node that forwards the message, counts against the budget. Time on the network does not. Values and
 * causes do not travel. Instances are thread-safe.
 */
public final class RemoteLease {
    static final int VERSION = 1;

    private static final long NO_DEADLINE = -1;
    private static final int LONGEST_ISSUER = 1024;

    /** Receivers send messages to the issuer, so it may name a relay and no other actor. */
    private static final Pattern ISSUER =
            Pattern.compile("[a-z.]+://[!-~&&[^/#?]]+/system/" + Relay.NAME + "#-?[0-9]{1,10}");

    /**
     * Transient to keep it from Jackson, which reads fields too: a point on a clock means nothing elsewhere. Not final,
     * because Jackson would not know which to call if the sending side had a constructor of its own.
     */
    private transient volatile @Nullable Deadline deadline;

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
        Relay relay = Relay.of(system);
        lease.ensureActive();
        return outgoing(lease, relay.path(), relay.export(lease));
    }

    /**
     * {@return a record of a lease's deadline alone} It keeps nothing here and causes no further messages, and the
     * receiver does not hear of an early end.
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
     * and either may be lost. If the sender's lease was over before it was asked, the reason is {@link
     * Reason#CANCELLED}.
     *
     * @param parent gives the clock and the values; its deadline caps what the sender asked for
     * @param system the receiver's actor system
     * @return a new child of the parent
     */
    public CancellableLease toLease(Lease parent, ClassicActorSystemProvider system) {
        requireNonNull(parent, "parent");
        SystemScope scope = SystemScope.of(system);
        CancellableLease lease = scope.untilShutdown(
                deadline == null
                        ? parent.withCancel("remote caller")
                        : parent.withTimeout("remote caller", deadline.remaining()));
        if (!issuer.isEmpty() && lease.isActive()) {
            Relay.of(system).follow(issuer, id, lease);
        }
        return lease;
    }

    /** {@return the version of the wire form, which is 1} */
    public int getVersion() {
        return VERSION;
    }

    /** {@return the nanoseconds left now, at least 1, or -1 if there is no deadline} */
    public long getRemainingNanos() {
        return deadline == null ? NO_DEADLINE : Math.max(1, deadline.remaining().toNanos());
    }

    /** {@return the path of the actor that knows when the sender's lease ends, or an empty string} */
    public String getIssuer() {
        return issuer;
    }

    /** {@return the number by which the issuer knows the sender's lease} */
    public long getId() {
        return id;
    }

    @Override
    public String toString() {
        return "RemoteLease[" + (deadline == null ? "no deadline" : deadline) + "]";
    }

    private static RemoteLease outgoing(Lease lease, String issuer, long id) {
        RemoteLease outgoing = new RemoteLease(VERSION, NO_DEADLINE, issuer, id);
        outgoing.deadline = lease.deadline().orElse(null);
        return outgoing;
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
