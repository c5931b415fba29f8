package dev.lease.spring;

import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.util.concurrent.Callable;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.ClassUtils;

/** An application with no code of its own. It reports its type, and what it answers to a spent budget. */
public final class Bare implements Callable<String> {
    @EnableAutoConfiguration
    static class Empty {}

    @Override
    public String call() throws Exception {
        SpringApplication application = new SpringApplication(Empty.class);
        application.setRegisterShutdownHook(false);
        if (ClassUtils.isPresent("org.apache.catalina.startup.Tomcat", null)) {
            // A JVM has room for one such factory, whatever the class loader.
            Class.forName("org.apache.catalina.webresources.TomcatURLStreamHandlerFactory")
                    .getMethod("disable")
                    .invoke(null);
        }
        try (ConfigurableApplicationContext context =
                application.run("--server.servlet.register-default-servlet=true")) {
            context.getBean(LeaseAutoConfiguration.class);
            String port = context.getEnvironment().getProperty("local.server.port");
            return application.getWebApplicationType() + " " + (port == null ? "none" : spent(port));
        }
    }

    private static int spent(String port) throws IOException {
        var call = (HttpURLConnection)
                URI.create("http://127.0.0.1:" + port).toURL().openConnection(Proxy.NO_PROXY);
        try {
            call.setRequestProperty("grpc-timeout", "0m");
            call.setRequestProperty("Connection", "close");
            return call.getResponseCode();
        } finally {
            call.disconnect();
        }
    }
}
