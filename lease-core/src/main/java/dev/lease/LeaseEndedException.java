package dev.lease;

import dev.lease.internal.tree.End;
import java.io.Serial;
import org.jspecify.annotations.Nullable;

/**
 * Says that work stopped because its lease ended. Runtimes wrap exceptions in different ways, so recognise one with
 * {@link Ending#find}.
 *
 * <p>It is deliberately not a {@link java.util.concurrent.CancellationException}: futures re-wrap that type, and would
 * report a missed deadline as a cancellation.
 */
public sealed class LeaseEndedException extends RuntimeException
        permits LeaseCancelledException, DeadlineExceededException {
    @Serial
    private static final long serialVersionUID = 1;

    /** The ending's reason, which survives serialization. */
    private final Reason reason;

    private transient volatile @Nullable Ending ending;

    LeaseEndedException(Ending ending, String message) {
        super(message, ending.cause().orElse(null));
        this.reason = ending.reason();
        this.ending = ending;
    }

    /**
     * {@return how the lease ended} After deserialization it has the same reason, cause and message, and originated at
     * no lease.
     */
    public final Ending ending() {
        Ending known = ending;
        if (known == null) {
            synchronized (this) {
                known = ending;
                if (known == null) {
                    known = End.restored(reason, getCause(), String.valueOf(getMessage()));
                    ending = known;
                }
            }
        }
        return known;
    }
}
