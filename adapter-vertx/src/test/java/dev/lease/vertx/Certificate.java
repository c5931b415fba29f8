package dev.lease.vertx;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.vertx.core.buffer.Buffer;
import io.vertx.core.net.JksOptions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** A self-signed certificate for 127.0.0.1, made once by the JDK's keytool. It is both the key and the trust store. */
final class Certificate {
    private static final String PASSWORD = "loopback";

    /** Each server and client opens the store, which takes far longer in the PKCS #12 format. */
    static final JksOptions LOOPBACK = new JksOptions().setPassword(PASSWORD).setValue(generate());

    private Certificate() {}

    private static Buffer generate() {
        try {
            Path folder = Files.createTempDirectory("certificate");
            Path store = folder.resolve("store.jks");
            List<String> command = new ArrayList<>();
            command.add(
                    Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
            command.addAll(List.of("-genkeypair -keyalg EC -dname CN=loopback -ext san=ip:127.0.0.1".split(" ", -1)));
            command.addAll(List.of(
                    "-storetype", "JKS", "-keypass", PASSWORD, "-storepass", PASSWORD, "-keystore", store.toString()));
            Process keytool =
                    new ProcessBuilder(command).redirectErrorStream(true).start();
            String output = new String(keytool.getInputStream().readAllBytes(), US_ASCII);
            assertEquals(0, keytool.onExit().join().exitValue(), output);
            Buffer bytes = Buffer.buffer(Files.readAllBytes(store));
            Files.delete(store);
            Files.delete(folder);
            return bytes;
        } catch (IOException error) {
            throw new UncheckedIOException(error);
        }
    }
}
