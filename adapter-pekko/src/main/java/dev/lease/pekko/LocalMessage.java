package dev.lease.pekko;

import org.apache.pekko.actor.DeadLetterSuppression;
import org.apache.pekko.actor.NoSerializationVerificationNeeded;

/** A message of this adapter's own that never leaves the process, and whose loss is not worth a line in the log. */
interface LocalMessage extends DeadLetterSuppression, NoSerializationVerificationNeeded {}
