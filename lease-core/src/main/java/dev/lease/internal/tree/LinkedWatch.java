package dev.lease.internal.tree;

/**
 * The watch of a node with two parents. A sweep through the first may claim it while it is still joining the second;
 * the joining thread then disconnects it.
 */
final class LinkedWatch extends Watch {
    private final Node other;
    private boolean connecting = true;
    private boolean disconnectWanted;

    private final Entry secondLink = new Entry() {
        @Override
        Watch child() {
            return LinkedWatch.this;
        }
    };

    LinkedWatch(LinkedNode node) {
        super(node);
        other = node.other;
    }

    @Override
    void connect() {
        try {
            super.connect();
            add(other, secondLink);
        } finally {
            if (finishConnecting()) {
                disconnect();
            }
        }
    }

    private synchronized boolean finishConnecting() {
        connecting = false;
        return disconnectWanted;
    }

    @Override
    void disconnect() {
        synchronized (this) {
            disconnectWanted = true;
            if (connecting) {
                return;
            }
        }
        super.disconnect();
        secondLink.leave();
    }
}
