package dev.lease.example.shop;

import dev.lease.fixture.Postgres;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.concurrent.CompletableFuture;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.context.ConfigurableApplicationContext;

/** Starts the shop with a PostgreSQL of its own. */
public final class ShopDemo implements AutoCloseable {
    private final HttpClient client = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    private final ConfigurableApplicationContext shop;
    private final String address;

    ShopDemo(String port) {
        // The database starts before Boot has read its logging levels.
        LoggingSystem.get(Shop.class.getClassLoader()).setLogLevel("io.zonky", LogLevel.WARN);
        shop = SpringApplication.run(
                Shop.class,
                "--server.port=" + port,
                "--spring.datasource.url=" + Postgres.shared().url());
        address = "127.0.0.1:" + shop.getEnvironment().getProperty("local.server.port");
    }

    public static void main(String[] args) {
        ShopDemo demo = new ShopDemo(args[0]);
        // The first requests start the pool and load the classes, which would blur the times that curl shows.
        demo.get("/busy").join();
        demo.get("/report", "Grpc-Timeout", "200m").join();
        System.out.println("The shop is open, until you press Ctrl-C. In another terminal, try:");
        System.out.println("  curl -i -H 'Grpc-Timeout: 200m' '" + demo.address + "/report?seconds=10'");
        System.out.println("  curl " + demo.address + "/busy");
    }

    CompletableFuture<HttpResponse<String>> get(String path, String... header) {
        HttpRequest.Builder request = HttpRequest.newBuilder(URI.create("http://" + address + path));
        if (header.length > 0) {
            request.headers(header);
        }
        return client.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString());
    }

    @Override
    public void close() {
        shop.close();
    }
}
