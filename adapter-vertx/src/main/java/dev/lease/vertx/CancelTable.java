package dev.lease.vertx;

import dev.lease.CancellableLease;
import dev.lease.Reason;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;

/** Matches one consumer's cancel messages with its requests, whichever arrives first. */
final class CancelTable {
    /*
     * A cancel overtakes its request when the consumer is paused, or in a cluster. It may also be for a request that
     * has finished or that went to another consumer, and there is no telling which. So only the latest are remembered.
     *
     * Both maps are guarded by `this`. No lease is ended under that lock.
     */

    static final int REMEMBERED = 4096;

    private final Map<String, CancellableLease> running = new HashMap<>();
    private final Map<String, Reason> early = new LinkedHashMap<>();

    void track(String id, CancellableLease lease) {
        Reason cancelled;
        synchronized (this) {
            cancelled = early.remove(id);
            running.putIfAbsent(id, lease);
        }
        lease.onEnd(ending -> forget(id, lease));
        if (cancelled != null) {
            lease.cancel(cancelled, null);
        }
    }

    void cancel(String id, Reason reason) {
        CancellableLease lease;
        synchronized (this) {
            lease = running.get(id);
            if (lease == null) {
                early.put(id, reason);
                if (early.size() > REMEMBERED) {
                    early.remove(early.keySet().iterator().next());
                }
                return;
            }
        }
        lease.cancel(reason, null);
    }

    private synchronized void forget(String id, CancellableLease lease) {
        running.remove(id, lease);
    }
}
