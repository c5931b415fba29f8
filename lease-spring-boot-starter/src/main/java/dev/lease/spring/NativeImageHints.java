package dev.lease.spring;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.invoke.VarHandle;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aot.hint.ExecutableMode;
import org.springframework.aot.hint.MemberCategory;
import org.springframework.aot.hint.ReflectionHints;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.aot.hint.TypeReference;
import org.springframework.core.io.ClassPathResource;
import org.springframework.core.io.Resource;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.type.classreading.CachingMetadataReaderFactory;
import org.springframework.core.type.classreading.MetadataReaderFactory;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.util.ClassUtils;

/**
 * Declares to a native image what the starter, and the modules that it brings, look up by name. It runs when the image is
 * built. Types that an application may lack are named and not loaded.
 */
final class NativeImageHints implements RuntimeHintsRegistrar {
    private static final String WEB_ASYNC_MANAGER = "org.springframework.web.context.request.async.WebAsyncManager";
    private static final String REST_CLIENT_BUILDER = "org.springframework.web.client.RestClient$Builder";
    private static final String CORE_CLASS = "dev/lease/Lease.class";

    @Override
    public void registerHints(RuntimeHints hints, @Nullable ClassLoader loader) {
        ReflectionHints reflection = hints.reflection();
        for (Class<?> executor : List.of(ThreadPoolTaskExecutor.class, SimpleAsyncTaskExecutor.class)) {
            reflection.registerType(executor, type -> type.withField(ExecutorLeases.DECORATOR_FIELD));
        }
        reflection.registerTypeIfPresent(
                loader,
                WEB_ASYNC_MANAGER,
                type -> type.withMethod(
                        AsyncResult.SET_RESULT_METHOD, TypeReference.listOf(Object.class), ExecutableMode.INVOKE));
        if (ClassUtils.isPresent(REST_CLIENT_BUILDER, loader)) {
            hints.proxies().registerJdkProxy(TypeReference.of(REST_CLIENT_BUILDER));
            reflection.registerType(TypeReference.of(REST_CLIENT_BUILDER), MemberCategory.INVOKE_PUBLIC_METHODS);
        }
        registerDriverCalls(reflection, loader);
        registerAtomicFields(reflection, loader);
    }

    /** Those by which {@code LeaseDataSource} cancels what JDBC's own calls cannot. */
    private static void registerDriverCalls(ReflectionHints reflection, @Nullable ClassLoader loader) {
        registerCall(reflection, loader, "org.postgresql.PGConnection", "cancelQuery");
        registerCall(reflection, loader, "org.postgresql.core.BaseConnection", "getQueryExecutor");
        registerCall(reflection, loader, "org.postgresql.core.QueryExecutor", "sendQueryCancel");
        registerCall(reflection, loader, "org.h2.jdbc.JdbcConnection", "getSession");
        registerCall(reflection, loader, "org.h2.engine.SessionLocal", "cancel");
        registerCall(reflection, loader, "org.h2.engine.SessionLocal", "checkCanceled");
    }

    private static void registerCall(
            ReflectionHints reflection, @Nullable ClassLoader loader, String owner, String method) {
        reflection.registerTypeIfPresent(
                loader, owner, type -> type.withMethod(method, List.of(), ExecutableMode.INVOKE));
    }

    /** The core finds its {@link VarHandle}s through one helper, where an image's analysis may not follow the names. */
    private static void registerAtomicFields(ReflectionHints reflection, @Nullable ClassLoader loader) {
        var classPath = new PathMatchingResourcePatternResolver(loader);
        MetadataReaderFactory readers = new CachingMetadataReaderFactory(loader);
        try {
            // The core's jar has no entries for its folders, so the search has to start from the root.
            String root = new ClassPathResource(CORE_CLASS, loader)
                    .getURL()
                    .toString()
                    .replace(CORE_CLASS, "");
            for (String part : List.of("internal", "spi")) {
                for (Resource file : classPath.getResources(root + "*/lease/" + part + "/**/*.class")) {
                    String name =
                            readers.getMetadataReader(file).getClassMetadata().getClassName();
                    Class<?> type = ClassUtils.resolveClassName(name, loader);
                    if (Stream.of(type.getDeclaredFields()).anyMatch(field -> field.getType() == VarHandle.class)) {
                        reflection.registerType(type, MemberCategory.ACCESS_DECLARED_FIELDS);
                    }
                }
            }
        } catch (IOException unreadable) {
            throw new UncheckedIOException("could not read the classes of lease-core", unreadable);
        }
    }
}
