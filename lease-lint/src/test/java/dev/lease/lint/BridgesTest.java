package dev.lease.lint;

import org.junit.jupiter.api.Test;

/** The library's own bridges, used as the manual shows them, are not mistakes. */
class BridgesTest {
    @Test
    void aLoopThatEmitsOrReadsAStreamIsStoppedByItsLease() {
        new Sample(LeaseLoopUnchecked.class).flags("""
                Object lines(Lease lease, BufferedReader reader) {
                    return ReactorLeases.<String>blockingFlux(lease, (own, sink) -> {
                        // BUG: Diagnostic contains: blocks, and goes on after 'own'
                        while (!reader.readLine().isEmpty()) {}
                        for (String line = reader.readLine(); line != null; line = reader.readLine()) {
                            sink.emit(line);
                        }
                        while (true) sink.emit("padding");
                    });
                }
                void copy(Lease lease, LeaseIterable<String> rows, Writer out) throws IOException {
                    for (String row : rows) out.write(row);
                }
                """);
    }

    @Test
    void aWebSocketsLeaseEndsWithTheSocket() {
        new Sample(LeaseNotClosed.class).leavesAlone("""
                abstract CancellableLease webSocketLease(Lease parent, Object socket);
                void handle(Lease server, Object socket) {
                    Lease session = webSocketLease(server, socket);
                    start(session);
                }
                """);
    }
}
