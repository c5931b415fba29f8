package dev.lease.jdk;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.fixtures.Waits;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;

/** A loopback server that sends only the bytes that a test tells it to. */
final class StallingServer implements AutoCloseable {
    private static final int PATIENCE_MILLIS = Waits.PATIENCE_SECONDS * 1000;

    private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getByAddress(new byte[] {127, 0, 0, 1}));
    private final List<Socket> accepted = new ArrayList<>();

    StallingServer() throws IOException {
        listener.setSoTimeout(PATIENCE_MILLIS);
    }

    URI uri(String scheme, String path) {
        return URI.create(scheme + "://127.0.0.1:" + listener.getLocalPort() + path);
    }

    Connection accept() throws IOException {
        Socket socket = listener.accept();
        accepted.add(socket);
        socket.setSoTimeout(PATIENCE_MILLIS);
        return new Connection(socket);
    }

    @Override
    public void close() throws IOException {
        for (Socket socket : accepted) {
            socket.close();
        }
        listener.close();
    }

    record Connection(Socket socket) {
        String readHead() throws IOException {
            StringBuilder head = new StringBuilder();
            while (head.indexOf("\r\n\r\n") < 0) {
                int next = socket.getInputStream().read();
                assertTrue(next >= 0, "the client hung up after: " + head);
                head.append((char) next);
            }
            return head.toString();
        }

        void write(String text) throws IOException {
            socket.getOutputStream().write(text.getBytes(US_ASCII));
        }

        /** Reads to the end, and times out if the client keeps the connection open. */
        void awaitClose() throws IOException {
            try {
                socket.getInputStream().transferTo(OutputStream.nullOutputStream());
            } catch (SocketException reset) {
                assertFalse(socket.isClosed(), "it was the server that closed");
            }
        }
    }
}
