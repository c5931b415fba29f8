package dev.lease.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.URI;
import java.util.List;
import java.util.Locale;

/** The far end of an outgoing call, on a bare socket, so that a test sees exactly what is sent and when it hangs up. */
final class Peer implements AutoCloseable {
    private final ServerSocket server = new ServerSocket(0, 8, InetAddress.getLoopbackAddress());
    private Socket socket;
    private BufferedReader in;

    Peer() throws IOException {
        server.setSoTimeout(60_000);
    }

    URI uri() {
        return URI.create("http://127.0.0.1:" + server.getLocalPort() + "/");
    }

    /** Takes the next connection, and returns its request's lines up to the body, in lower case. */
    List<String> accept() throws IOException {
        if (socket != null) {
            socket.close();
        }
        socket = server.accept();
        socket.setSoTimeout(60_000);
        in = new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8));
        return in.lines()
                .takeWhile(line -> !line.isEmpty())
                .map(line -> line.toLowerCase(Locale.ROOT))
                .toList();
    }

    /** Takes the next connection, and returns its request's timeout headers. */
    List<String> acceptTimeouts() throws IOException {
        return accept().stream().filter(line -> line.contains("timeout")).toList();
    }

    String readLine() throws IOException {
        return in.readLine();
    }

    void answer(int status) throws IOException {
        write("HTTP/1.1 " + status + " X\r\nConnection: close\r\nContent-Length: 2\r\n\r\nok");
    }

    /** A body of unknown length, which a closed stream could pass off as complete. */
    void answerInPart() throws IOException {
        write("HTTP/1.1 200 OK\r\nContent-Type: text/plain\r\nTransfer-Encoding: chunked\r\n\r\n5\r\npart\n\r\n");
    }

    void write(String text) throws IOException {
        socket.getOutputStream().write(text.getBytes(UTF_8));
    }

    void hangUp() throws IOException {
        socket.close();
    }

    void awaitHangUp() throws IOException {
        try {
            assertEquals(-1, in.read());
        } catch (SocketException reset) {
            // That is a hang-up too.
        }
    }

    @Override
    public void close() throws IOException {
        try (server;
                Socket last = socket) {}
    }
}
