package dev.lease.spring;

import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.springframework.aot.hint.predicate.RuntimeHintsPredicates.proxies;
import static org.springframework.aot.hint.predicate.RuntimeHintsPredicates.reflection;

import java.lang.reflect.Method;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.aot.generate.DefaultGenerationContext;
import org.springframework.aot.generate.InMemoryGeneratedFiles;
import org.springframework.aot.generate.NameGenerator;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.aot.ApplicationContextAotGenerator;
import org.springframework.javapoet.ClassName;
import org.springframework.web.client.RestClient;

/** The hints are those of Spring's own processing ahead of time. Each member that is asked about must also exist. */
class NativeImageHintsTest {
    private static RuntimeHints hints;

    @BeforeAll
    static void processAheadOfTime() {
        var generation = new DefaultGenerationContext(
                new NameGenerator(ClassName.get("example", "Application")), new InMemoryGeneratedFiles());
        try (var context = new AnnotationConfigApplicationContext()) {
            context.register(LeaseAutoConfiguration.class);
            new ApplicationContextAotGenerator().processAheadOfTime(context, generation);
        }
        hints = generation.getRuntimeHints();
    }

    @ParameterizedTest
    @CsvSource({
        "org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor, taskDecorator",
        "org.springframework.core.task.SimpleAsyncTaskExecutor, taskDecorator",
        "dev.lease.spi.Binding, state",
        "dev.lease.internal.tree.Node, ending"
    })
    void aFieldThatIsFoundByNameIsDeclared(Class<?> owner, String field) {
        assertTrue(reflection().onFieldAccess(owner, field).test(hints));
    }

    @ParameterizedTest
    @CsvSource({
        "org.springframework.web.context.request.async.WebAsyncManager, setConcurrentResultAndDispatch",
        "org.postgresql.PGConnection, cancelQuery",
        "org.postgresql.core.BaseConnection, getQueryExecutor",
        "org.postgresql.core.QueryExecutor, sendQueryCancel",
        "org.h2.jdbc.JdbcConnection, getSession",
        "org.h2.engine.SessionLocal, cancel",
        "org.h2.engine.SessionLocal, checkCanceled"
    })
    void soIsSuchAMethod(Class<?> owner, String method) {
        assertTrue(reflection().onMethodInvocation(owner, method).test(hints));
    }

    @Test
    void soAreTheProxyOfARestClientsBuilderAndTheCallsThatItPassesOn() {
        assertTrue(proxies().forInterfaces(RestClient.Builder.class).test(hints));
        for (Method method : RestClient.Builder.class.getMethods()) {
            assertTrue(reflection().onMethodInvocation(method).test(hints), method::toString);
        }
    }
}
