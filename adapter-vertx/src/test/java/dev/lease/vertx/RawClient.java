package dev.lease.vertx;

import io.vertx.core.buffer.Buffer;
import io.vertx.core.http.HttpVersion;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** One request, written by hand to a socket piece by piece, by a client that reads nothing. */
final class RawClient implements AutoCloseable {
    enum Fate {
        FINISH,
        STALL,
        RESET,
        HALF_CLOSE,
        CLOSE,
        RESET_STREAM
    }

    private static final int DATA = 0;
    private static final int HEADERS = 1;
    private static final int RST_STREAM = 3;
    private static final int SETTINGS = 4;
    private static final int END_STREAM = 1;
    private static final int END_HEADERS = 4;

    private final Socket socket = new Socket();
    private final List<Buffer> pieces = new ArrayList<>();
    private final HttpVersion version;
    private int sent;
    private boolean done;

    RawClient(int port, HttpVersion version) throws IOException {
        this.version = version;
        socket.setTcpNoDelay(true);
        socket.setReceiveBufferSize(4096);
        socket.connect(new InetSocketAddress(InetAddress.getLoopbackAddress(), port));
    }

    /** Prepares a GET, or a POST of the parts. The head is one piece, and so is each part. */
    void prepare(String path, Map<String, String> headers, List<String> parts, boolean chunked) {
        Map<String, String> all = new TreeMap<>(headers);
        boolean chunks = chunked && version != HttpVersion.HTTP_1_0 && !parts.isEmpty();
        if (!chunks && !parts.isEmpty()) {
            all.put("content-length", String.valueOf(String.join("", parts).length()));
        }
        String method = parts.isEmpty() ? "GET" : "POST";
        if (version == HttpVersion.HTTP_2) {
            all.putAll(Map.of(":method", method, ":path", path, ":scheme", "http", ":authority", "a"));
            prepareFrames(all, parts);
            return;
        }
        StringBuilder head =
                new StringBuilder(method + " " + path + (version == HttpVersion.HTTP_1_0 ? " HTTP/1.0" : " HTTP/1.1"));
        all.put("host", "a");
        if (chunks) {
            all.put("transfer-encoding", "chunked");
        }
        all.forEach(
                (name, value) -> head.append("\r\n").append(name).append(": ").append(value));
        pieces.add(Buffer.buffer(head + "\r\n\r\n"));
        for (String part : parts) {
            pieces.add(Buffer.buffer(chunks ? Integer.toHexString(part.length()) + "\r\n" + part + "\r\n" : part));
        }
        if (chunks) {
            pieces.get(pieces.size() - 1).appendString("0\r\n\r\n");
        }
    }

    void sendNextPiece() {
        if (!done && sent < pieces.size()) {
            write(pieces.get(sent++));
        }
    }

    /** Meets its fate, in the middle of the next piece if the fraction is above zero. */
    void meet(Fate fate, double fraction) throws IOException {
        if (fate == Fate.FINISH) {
            return;
        }
        if (fate == Fate.RESET_STREAM && version == HttpVersion.HTTP_2 && sent > 0) {
            write(frame(RST_STREAM, 0, 1, Buffer.buffer().appendInt(8)));
            done = true;
            return;
        }
        if (sent < pieces.size()) {
            Buffer piece = pieces.get(sent);
            write(piece.slice(0, (int) (piece.length() * fraction)));
        }
        boolean broken = done;
        done = true;
        if (fate == Fate.HALF_CLOSE && !broken) {
            halfClose();
        } else if (fate != Fate.STALL) {
            socket.setSoLinger(fate != Fate.CLOSE, 0);
            socket.close();
        }
    }

    @Override
    public void close() throws IOException {
        socket.close();
    }

    private void halfClose() {
        try {
            socket.shutdownOutput();
        } catch (IOException closedByServer) {
            // There is nothing left to close.
        }
    }

    private void write(Buffer bytes) {
        try {
            socket.getOutputStream().write(bytes.getBytes());
        } catch (IOException closedByServer) {
            done = true;
        }
    }

    /** The headers are HPACK literals, which are the name and the value, each after its length. */
    private void prepareFrames(Map<String, String> headers, List<String> parts) {
        Buffer block = Buffer.buffer();
        headers.forEach((name, value) -> block.appendByte((byte) 0)
                .appendByte((byte) name.length())
                .appendString(name)
                .appendByte((byte) value.length())
                .appendString(value));
        pieces.add(Buffer.buffer("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n")
                .appendBuffer(frame(SETTINGS, 0, 0, Buffer.buffer()))
                .appendBuffer(frame(HEADERS, END_HEADERS | (parts.isEmpty() ? END_STREAM : 0), 1, block)));
        for (int i = 0; i < parts.size(); i++) {
            pieces.add(frame(DATA, i == parts.size() - 1 ? END_STREAM : 0, 1, Buffer.buffer(parts.get(i))));
        }
    }

    private static Buffer frame(int type, int flags, int stream, Buffer payload) {
        return Buffer.buffer()
                .appendMedium(payload.length())
                .appendByte((byte) type)
                .appendByte((byte) flags)
                .appendInt(stream)
                .appendBuffer(payload);
    }
}
