package dev.lease.spring;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.io.File;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Starts an application in a class loader that has only some of the jars, as real applications do. */
class ClassPathTest {
    private static final String ALWAYS = "spring-(boot|boot-autoconfigure|core|context|beans|aop|expression)"
            + "|jspecify|commons-logging|micrometer-(observation|commons)|logback-.*|slf4j-api|jul-to-slf4j|lease-core|adapter-.*";

    @ParameterizedTest
    @CsvSource(
            delimiter = ';',
            value = {
                "none; ''; NONE",
                "none; h2|HikariCP|spring-(web|boot-(restclient|http-client|http-converter)); NONE",
                "none; h2|spring-(jdbc|tx|boot-(jdbc|sql|transaction|persistence))|context-propagation; NONE",
                "504; tomcat-embed-core|jakarta.annotation-api|spring-(web|webmvc|boot-(webmvc|servlet|tomcat|web-server|http-converter)); SERVLET",
                "504; tomcat-embed-core|jakarta.annotation-api|spring-(web|boot-(servlet|tomcat|web-server))|context-propagation; SERVLET",
                "504; netty-.*|reactor-.*|reactive-streams|spring-(web|webflux|boot-(webflux|reactor-netty|http-codec|web-server)); REACTIVE"
            })
    void startsWithOnly(String spentHeaderGets, String jars, String type) throws Exception {
        List<URL> urls = new ArrayList<>();
        for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
            Path path = Path.of(entry);
            if (Files.isDirectory(path)
                    || path.getFileName().toString().matches("(" + ALWAYS + "|" + jars + ")-\\d.*\\.jar")) {
                urls.add(path.toUri().toURL());
            }
        }
        Thread thread = Thread.currentThread();
        ClassLoader usual = thread.getContextClassLoader();
        // Left open, since the application's pools wind down after it has stopped.
        ClassLoader loader = new URLClassLoader(urls.toArray(URL[]::new), ClassLoader.getPlatformClassLoader());
        try {
            thread.setContextClassLoader(loader);
            Callable<?> bare = (Callable<?>)
                    loader.loadClass(Bare.class.getName()).getConstructor().newInstance();
            assertEquals(type + " " + spentHeaderGets, bare.call());
        } finally {
            thread.setContextClassLoader(usual);
        }
    }
}
