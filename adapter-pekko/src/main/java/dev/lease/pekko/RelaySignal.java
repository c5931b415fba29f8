package dev.lease.pekko;

import dev.lease.Reason;
import org.apache.pekko.actor.DeadLetterSuppression;

/** What relays on different nodes tell each other. The {@code id} is always the one that the issuer gave. */
sealed interface RelaySignal extends DeadLetterSuppression {

    long id();

    /** To the issuer: tell the sender of this signal when the lease ends. */
    record Subscribe(long id) implements RelaySignal {}

    /** To the issuer: the sender of this signal has lost interest. */
    record Unsubscribe(long id) implements RelaySignal {}

    /** From the issuer. */
    record Ended(long id, Reason reason) implements RelaySignal {}
}
