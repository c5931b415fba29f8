package example.boot;

import dev.lease.Lease;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.util.List;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.util.ClassUtils;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

@SpringBootApplication
@RestController
public class Main {
    @GetMapping("/")
    String waitForTheEnd(Lease lease) throws InterruptedException {
        throw lease.await().toException();
    }

    public static void main(String[] args) throws Exception {
        for (String unwanted : List.of(
                "reactor.core.publisher.Mono",
                "io.micrometer.context.ContextRegistry",
                "io.micrometer.core.instrument.MeterRegistry",
                "org.springframework.jdbc.core.JdbcTemplate",
                "com.zaxxer.hikari.HikariDataSource")) {
            if (ClassUtils.isPresent(unwanted, null)) {
                throw new AssertionError("the starter brought " + unwanted);
            }
        }
        try (var context = SpringApplication.run(
                Main.class,
                "--server.address=127.0.0.1",
                "--server.port=0",
                "--logging.level.root=warn",
                "--spring.main.banner-mode=off",
                "--lease.server.default-timeout=200ms")) {
            URI uri = URI.create("http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port"));
            HttpClient client = HttpClient.newBuilder().proxy(HttpClient.Builder.NO_PROXY).build();
            int status = client.send(HttpRequest.newBuilder(uri).build(), BodyHandlers.discarding())
                    .statusCode();
            if (status != 504) {
                throw new AssertionError("expected 504, but got " + status);
            }
            System.out.println("spring-boot: the default timeout gave 504");
        }
    }
}
