package dev.lease.examples.quote;

import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.diagnostics.LeaseDiagnostics;
import java.io.IOException;

/** The demo's entry point. */
public final class Demo {
    private Demo() {}

    /**
     * Shows three requests and exits, with status 1 if any work was left running. If the system property {@code
     * demo.port} is set, it serves on that port until the process is stopped, or exits with status 2 if it cannot.
     *
     * @param arguments not used
     * @throws IOException if a request fails
     * @throws InterruptedException if this thread is interrupted
     */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        String port = System.getProperty("demo.port", "").strip();
        if (port.isEmpty()) {
            System.exit(tour() ? 0 : 1);
        } else if (port.matches("[0-9]{1,5}") && Integer.parseInt(port) <= 65_535) {
            serve(Integer.parseInt(port));
        } else {
            refuse("demo.port must be a number from 1 to 65535, or 0 for any free port.");
        }
    }

    private static boolean tour() throws IOException, InterruptedException {
        Timeline timeline = new Timeline();
        PriceModel model = new PriceModel(timeline::taskStopped);
        try (Registration observing = LeaseDiagnostics.addObserver(timeline);
                QuoteService service = new QuoteService(Lease.background(), model, 0)) {
            return new Tour(service.address(), model, timeline, System.out).run();
        }
    }

    private static void serve(int port) {
        try {
            QuoteService service = new QuoteService(Lease.background(), new PriceModel(() -> {}), port);
            Runtime.getRuntime().addShutdownHook(new Thread(service::close));
            // One request of our own keeps class loading out of the first caller's time.
            service.address().resolve("/quote?work=0").toURL().openStream().close();
            System.out.printf("""
                    Serving on %1$s until Ctrl-C. Try:
                      curl '%1$s/quote?work=100'
                      curl -H 'Grpc-Timeout: 200m' '%1$s/quote?work=8000'
                      curl -m 1 '%1$s/quote?work=8000'; curl '%1$s/stats'
                    """, service.address());
        } catch (IOException cannotListen) {
            refuse(cannotListen.getMessage() + ". Choose another port with -Ddemo.port.");
        }
    }

    private static void refuse(String message) {
        System.err.println(message);
        System.exit(2);
    }
}
