package dev.lease.pekko;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Properties;

/** The samples of the wire forms. */
final class Samples {

    private Samples() {}

    static byte[] bytes(String file, String name) throws IOException {
        Properties samples = new Properties();
        try (InputStream text = Samples.class.getResourceAsStream("/wire/v1/" + file + ".properties")) {
            samples.load(text);
        }
        return HexFormat.of().parseHex(samples.getProperty(name));
    }

    /** For a form that names a class, and so differs between the two runtimes. */
    static byte[] bytesOfThisRuntime(String file, String name) throws IOException {
        return bytes(file, "pekko".toUpperCase(Locale.ROOT) + "." + name);
    }

    static String text(String file) throws IOException {
        try (InputStream text = Samples.class.getResourceAsStream("/wire/v1/" + file)) {
            return new String(text.readAllBytes(), UTF_8).strip();
        }
    }
}
