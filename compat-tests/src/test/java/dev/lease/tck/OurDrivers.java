package dev.lease.tck;

import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Modifier;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Finds every concrete driver in the packages below {@code dev.lease.tck.drivers}, and makes one of each. The property
 * {@code drivers} narrows them to those whose class name it matches in part: {@code -Ddrivers=rxjava}.
 */
final class OurDrivers {
    private static final Pattern WANTED = Pattern.compile(System.getProperty("drivers", ""));
    private static List<Driver> found;

    private OurDrivers() {}

    static boolean canRun(String runtime) {
        return !runtime.equals("loom") || Runtime.version().feature() >= 21;
    }

    static boolean areAllWanted() {
        return WANTED.pattern().isEmpty();
    }

    static String runtimeOf(String className) {
        return className.split("\\.", -1)[4];
    }

    static synchronized List<Driver> all() throws Exception {
        if (found == null) {
            List<Driver> drivers = new ArrayList<>();
            for (String name : classNames()) {
                if (canRun(runtimeOf(name)) && WANTED.matcher(name).find()) {
                    Class<?> type = Class.forName(name, false, OurDrivers.class.getClassLoader());
                    if (Driver.class.isAssignableFrom(type) && !Modifier.isAbstract(type.getModifiers())) {
                        Constructor<? extends Driver> constructor =
                                type.asSubclass(Driver.class).getDeclaredConstructor();
                        constructor.setAccessible(true);
                        drivers.add(constructor.newInstance());
                    }
                }
            }
            found = List.copyOf(drivers);
        }
        return found;
    }

    private static List<String> classNames() throws IOException, URISyntaxException {
        Path classes = Path.of(OurDrivers.class
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toURI());
        try (Stream<Path> files = Files.walk(classes.resolve("dev/lease/tck/drivers"))) {
            return files.map(file -> classes.relativize(file).toString())
                    .filter(file -> file.endsWith(".class"))
                    .map(file -> file.replaceAll("\\.class$", "").replaceAll("[/\\\\]", "."))
                    .sorted()
                    .toList();
        }
    }
}
