package dev.lease.drivers;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.joining;

import dev.lease.tck.Driver;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Modifier;
import java.net.URISyntaxException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * The concrete drivers in the packages below this one, sorted by whether they can run.
 *
 * <p>The JVM links lazily, so a driver without its runtime would load, and then fail in the middle of a test. A driver
 * is therefore usable only if every class that it names, itself or through other classes of this module, can be loaded.
 */
final class Catalog {
    private static final String PACKAGE = Catalog.class.getPackageName();

    private final ClassLoader loader;
    private final Map<String, ClassFile> classes = new TreeMap<>();
    private final List<String> usable = new ArrayList<>();
    private final Map<String, String> missing = new TreeMap<>();

    Catalog(ClassLoader loader) {
        this(loader, name -> true);
    }

    /** Only of the drivers whose class names are wanted. */
    Catalog(ClassLoader loader, Predicate<String> wanted) {
        this.loader = loader;
        readClasses();
        classes.keySet().stream()
                .filter(wanted)
                .filter(this::isConcreteDriver)
                .forEach(name -> firstAbsentClass(name)
                        .ifPresentOrElse(absent -> missing.put(name, absent), () -> usable.add(name)));
    }

    /** The last part of the package's name, such as {@code rxjava}. */
    static String runtimeOf(String className) {
        return className.substring(PACKAGE.length() + 1, className.lastIndexOf('.'));
    }

    /** The class names of the drivers that can run. */
    List<String> usable() {
        return List.copyOf(usable);
    }

    /** For each driver that cannot run, a class that it needs. */
    Map<String, String> missing() {
        return Map.copyOf(missing);
    }

    /** A line for each runtime that has drivers which cannot run. */
    String describeMissing() {
        return missing.keySet().stream().collect(groupingBy(Catalog::runtimeOf)).entrySet().stream()
                .map(runtime -> describeMissing(runtime.getKey(), runtime.getValue()))
                .sorted()
                .collect(joining());
    }

    private String describeMissing(String runtime, List<String> drivers) {
        String absent = missing.get(drivers.get(0));
        long others =
                usable.stream().filter(name -> runtimeOf(name).equals(runtime)).count();
        return others == 0
                ? "Leaving out %d driver(s) for %s: cannot load %s%n".formatted(drivers.size(), runtime, absent)
                : "Using %d of the %d drivers for %s: the others' test fixtures need %s, which cannot be loaded%n"
                        .formatted(others, others + drivers.size(), runtime, absent);
    }

    Driver create(String className) {
        try {
            Constructor<? extends Driver> constructor = Class.forName(className, true, loader)
                    .asSubclass(Driver.class)
                    .getDeclaredConstructor();
            constructor.setAccessible(true);
            return constructor.newInstance();
        } catch (ReflectiveOperationException failed) {
            throw new IllegalStateException("cannot create the driver " + className, failed);
        }
    }

    private boolean isConcreteDriver(String className) {
        ClassFile type = classes.get(className);
        if (type == null || Modifier.isAbstract(type.modifiers())) {
            return false;
        }
        String ancestor = className;
        for (; type != null; type = classes.get(ancestor)) {
            ancestor = type.superclass();
        }
        return ancestor.equals(Driver.class.getName());
    }

    private Optional<String> firstAbsentClass(String driver) {
        Set<String> seen = new HashSet<>(Set.of(driver));
        Queue<String> pending = new ArrayDeque<>(seen);
        while (!pending.isEmpty()) {
            String name = pending.remove();
            ClassFile ours = classes.get(name);
            if (ours != null) {
                ours.references().stream().filter(seen::add).forEach(pending::add);
            } else if (!canLoad(name)) {
                return Optional.of(name);
            }
        }
        return Optional.empty();
    }

    private boolean canLoad(String className) {
        try {
            Class.forName(className, false, loader);
            return true;
        } catch (ClassNotFoundException | LinkageError absentOrForANewerJdk) {
            return false;
        }
    }

    private void readClasses() {
        try {
            Path location = Path.of(Catalog.class
                    .getProtectionDomain()
                    .getCodeSource()
                    .getLocation()
                    .toURI());
            if (Files.isDirectory(location)) {
                readClasses(location);
            } else {
                try (FileSystem jar = FileSystems.newFileSystem(location)) {
                    readClasses(jar.getPath("/"));
                }
            }
        } catch (IOException | URISyntaxException failed) {
            throw new IllegalStateException("cannot list the classes of " + PACKAGE, failed);
        }
    }

    private void readClasses(Path root) throws IOException {
        try (Stream<Path> files = Files.walk(root.resolve(PACKAGE.replace('.', '/')))) {
            for (Path file :
                    files.filter(path -> path.toString().endsWith(".class")).toList()) {
                ClassFile type = ClassFile.read(Files.readAllBytes(file));
                classes.put(type.name(), type);
            }
        }
    }
}
