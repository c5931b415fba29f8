package dev.lease.vertx;

import static java.util.Objects.requireNonNull;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.Reason;
import dev.lease.Registration;
import dev.lease.spi.Binding;
import io.vertx.core.http.WebSocketBase;

/** Ties WebSockets to leases. The socket is polled, so that its one close handler stays the user's. */
final class WebSockets {
    private static final short NORMAL_CLOSURE = 1000;
    private static final short GOING_AWAY = 1001;

    private WebSockets() {}

    static CancellableLease leaseOf(Lease parent, WebSocketBase socket) {
        requireNonNull(socket, "socket");
        CancellableLease lease = requireNonNull(parent, "parent").withCancel("WebSocket");
        Binding binding =
                Binding.owning(lease, ended -> close(socket, ended.ending().reason()));
        if (socket.isClosed()) {
            closed(socket, binding);
        } else if (binding.start()) {
            Registration watch = Poller.FLAGS.when(Origin.current(), socket::isClosed, () -> closed(socket, binding));
            binding.onStop(watch::remove);
        }
        return lease;
    }

    private static void closed(WebSocketBase socket, Binding binding) {
        if (Short.valueOf(NORMAL_CLOSURE).equals(socket.closeStatusCode())) {
            binding.finish();
        } else {
            binding.cancel();
        }
    }

    private static void close(WebSocketBase socket, Reason reason) {
        if (!socket.isClosed()) {
            Failures.unlessVertxHasClosed(() -> socket.close(reason == Reason.CLOSED ? NORMAL_CLOSURE : GOING_AWAY));
        }
    }
}
