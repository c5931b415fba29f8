package dev.lease.vertx;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.wire.DeadlinePolicy;
import io.vertx.core.Vertx;
import io.vertx.core.http.HttpClientResponse;
import io.vertx.core.http.HttpServer;
import io.vertx.core.http.RequestOptions;
import java.io.File;
import java.lang.module.ModuleDescriptor;
import java.lang.module.ModuleFinder;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class WithoutVertxWebTest {
    /** Loaded by a class loader that has no vertx-web. */
    public static final class CoreOnlyProgram implements Callable<String> {
        @Override
        public String call() {
            Vertx vertx = Vertx.vertx();
            try (CancellableLease lease = Lease.background().withCancel()) {
                DeadlinePolicy policy = DeadlinePolicy.standard();
                HttpServer server = vertx.createHttpServer()
                        .requestHandler(HttpServerLeases.handler(
                                lease,
                                policy,
                                (own, request) -> VertxLeases.sleep(own, Duration.ZERO)
                                        .compose(slept -> request.response().end("core only"))));
                int port = server.listen(0, "127.0.0.1").await().actualPort();
                return HttpClientLeases.request(
                                lease.withTimeout(Duration.ofHours(1)),
                                policy,
                                vertx.createHttpClient(),
                                new RequestOptions().setHost("127.0.0.1").setPort(port),
                                request -> request.send().compose(HttpClientResponse::body))
                        .await()
                        .toString();
            } finally {
                vertx.close().await();
            }
        }
    }

    @Test
    void servesAndCallsWithNoVertxWebOnTheClassPath() throws Exception {
        List<URL> urls = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
            Path path = Path.of(entry);
            if (!path.getFileName().toString().startsWith("vertx-web")) {
                urls.add(path.toUri().toURL());
            }
        }
        ClassLoader previous = Thread.currentThread().getContextClassLoader();
        // Left open: Netty's last thread outlives Vert.x, and would log a class that it cannot load in a later test.
        ClassLoader loader = new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
        try {
            Thread.currentThread().setContextClassLoader(loader);
            assertThrows(ClassNotFoundException.class, () -> loader.loadClass("io.vertx.ext.web.Router"));
            Object program = loader.loadClass(CoreOnlyProgram.class.getName())
                    .getConstructor()
                    .newInstance();
            assertEquals("core only", ((Callable<?>) program).call());
        } finally {
            Thread.currentThread().setContextClassLoader(previous);
        }
    }

    @Test
    void theModuleNeedsVertxWebOnlyToCompile() throws Exception {
        Path classes = Path.of(VertxLeases.class
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toURI());
        ModuleDescriptor module =
                ModuleFinder.of(classes).find("dev.lease.vertx").orElseThrow().descriptor();
        Set<String> needed = module.requires().stream()
                .filter(requires -> !requires.modifiers().contains(ModuleDescriptor.Requires.Modifier.STATIC))
                .map(ModuleDescriptor.Requires::name)
                .collect(Collectors.toSet());
        assertEquals(Set.of("java.base", "dev.lease", "io.vertx.core"), needed);
    }
}
