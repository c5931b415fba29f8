package dev.lease.jdbc;

import dev.lease.fixture.Postgres;
import dev.lease.fixtures.Waits;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * A relay to the tests' server that can hold traffic up. The first connection through it is taken for the session, and
 * every later one for a cancel.
 */
final class SlowNetwork implements AutoCloseable {
    /** One direction of traffic, which flows unless it is held. */
    static final class Lane {
        private volatile CountDownLatch gate = new CountDownLatch(0);
        private volatile boolean holding;

        void hold() {
            gate = new CountDownLatch(1);
        }

        void awaitTraffic() {
            Waits.until("something is sent", () -> holding);
        }

        void release() {
            gate.countDown();
        }

        private void pass() throws InterruptedException {
            CountDownLatch current = gate;
            holding |= current.getCount() > 0;
            current.await();
        }
    }

    final Lane statements = new Lane();
    final Lane cancels = new Lane();
    final AtomicInteger cancelsDelivered = new AtomicInteger();

    private final URI server;
    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getByAddress(new byte[] {127, 0, 0, 1}));
    private final Queue<Socket> sockets = new ConcurrentLinkedQueue<>();

    SlowNetwork(Postgres postgres) throws IOException {
        server = URI.create(postgres.url().substring("jdbc:".length()));
        start(this::accept);
    }

    String url() {
        return "jdbc:postgresql://127.0.0.1:" + listener.getLocalPort() + server.getRawPath() + "?"
                + server.getRawQuery() + "&cancelSignalTimeout=600";
    }

    private void accept() throws IOException {
        for (Lane next = statements; !listener.isClosed(); next = cancels) {
            Lane lane = next;
            Socket client = listener.accept();
            Socket upstream = new Socket(server.getHost(), server.getPort() < 0 ? 5432 : server.getPort());
            sockets.add(client);
            sockets.add(upstream);
            start(() -> copy(client, upstream, lane));
            start(() -> {
                copy(upstream, client, new Lane());
                cancelsDelivered.addAndGet(lane == cancels ? 1 : 0);
            });
        }
    }

    private static void copy(Socket from, Socket to, Lane lane) throws IOException, InterruptedException {
        try (to) {
            to.setTcpNoDelay(true);
            InputStream in = from.getInputStream();
            byte[] buffer = new byte[8192];
            for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
                lane.pass();
                to.getOutputStream().write(buffer, 0, count);
            }
        }
    }

    private interface Job {
        void run() throws IOException, InterruptedException;
    }

    private static void start(Job job) {
        Thread thread = new Thread(() -> {
            try {
                job.run();
            } catch (IOException | InterruptedException expected) {
                // One side has hung up, or the relay was closed.
            }
        });
        thread.setDaemon(true);
        thread.start();
    }

    @Override
    public void close() throws IOException {
        statements.release();
        cancels.release();
        listener.close();
        for (Socket socket : sockets) {
            socket.close();
        }
    }
}
