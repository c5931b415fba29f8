package dev.lease.spring;

import static dev.lease.fixtures.Waits.join;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.zaxxer.hikari.HikariDataSource;
import java.io.IOException;
import java.lang.reflect.RecordComponent;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DataObjectPropertyName;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.context.annotation.ClassPathScanningCandidateComponentProvider;
import org.springframework.core.NestedExceptionUtils;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class PropertiesTest {
    @Test
    void switchedOffNothingOfTheStartersIsLeft() {
        try (App app = MvcApp.start("lease.enabled=false")) {
            assertEquals(
                    List.of(),
                    Stream.of(app.context.getBeanDefinitionNames())
                            .filter(name ->
                                    name.contains("dev.lease.spring") && !name.matches(".*(MvcApp|RecipesTest).*"))
                            .toList());
            assertEquals(HikariDataSource.class, app.bean(DataSource.class).getClass());
            assertEquals(
                    200,
                    join(app.get("/actuator/health", "grpc-timeout", "soon")).statusCode());
        }
    }

    @Test
    void aComponentScanFindsNoPartThatTheSwitchWouldMiss() {
        assertEquals(
                List.of(LeaseAutoConfiguration.class.getName()),
                new ClassPathScanningCandidateComponentProvider(true)
                        .findCandidateComponents("dev.lease.spring").stream()
                                .map(BeanDefinition::getBeanClassName)
                                .filter(name -> !name.matches(".*(App|Test)(\\$.*)?"))
                                .toList());
    }

    @Test
    void theDataSourceAndTheClientsCanBeSwitchedOffAlone() {
        assertEquals(3, parts());
        assertEquals(2, parts("lease.jdbc.enabled=false"));
        assertEquals(1, parts("lease.client.enabled=false"));
    }

    private static long parts(String... properties) {
        try (App app = new App(WebApplicationType.NONE, LeaseAutoConfiguration.class, properties)) {
            return Stream.of(DataSourceLeases.class, RestClientLeases.class, WebClientLeases.class)
                    .filter(part -> app.context.getBeanNamesForType(part).length > 0)
                    .count();
        }
    }

    @ParameterizedTest
    @CsvSource({
        "server.default-timeout, 0",
        "server.max-timeout, -1s",
        "server.max-concurrent-requests, 0",
        "server.headers, ''",
        "client.headers, ''",
        "client.allowance, -1ms",
        "shutdown.task-wait, -1s"
    })
    void aBadValueIsRefusedByName(String property, String value) {
        Binder binder = new Binder(new MapConfigurationPropertySource(Map.of("lease." + property, value)));
        Exception failure = assertThrows(Exception.class, () -> binder.bindOrCreate("lease", LeaseProperties.class));
        String message = NestedExceptionUtils.getMostSpecificCause(failure).getMessage();
        assertTrue(message.startsWith("lease." + property + " must "), message);
    }

    @Test
    void theMetadataAndTheManualDescribeEveryProperty() throws IOException {
        Map<String, String> expected = new TreeMap<>();
        for (String flag : List.of("lease.enabled", "lease.jdbc.enabled", "lease.client.enabled")) {
            expected.put(flag, Boolean.class.getName());
        }
        for (RecordComponent group : LeaseProperties.class.getRecordComponents()) {
            for (RecordComponent property : group.getType().getRecordComponents()) {
                expected.put(
                        "lease." + group.getName() + "." + DataObjectPropertyName.toDashedForm(property.getName()),
                        property.getGenericType().getTypeName());
            }
        }
        Map<String, String> described = new TreeMap<>();
        String manual = Files.readString(Path.of("../docs/spring.md"));
        Path metadata = Path.of("src/main/resources/META-INF/spring-configuration-metadata.json");
        for (JsonNode property : JsonMapper.shared().readTree(metadata).get("properties")) {
            String name = property.get("name").asString();
            described.put(name, property.get("type").asString());
            assertFalse(property.get("description").asString().isBlank(), name);
            assertTrue(manual.contains("| `" + name + "` |"), name);
        }
        assertEquals(expected, described);
    }
}
