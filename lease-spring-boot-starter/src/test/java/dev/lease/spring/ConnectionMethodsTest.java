package dev.lease.spring;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.ConnectionBuilder;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.Callable;
import javax.sql.DataSource;
import org.h2.jdbc.JdbcConnection;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.datasource.DriverManagerDataSource;

/** Data sources that declare a connection type of their own, as Druid's and SQLite's do, or that offer a builder. */
class ConnectionMethodsTest {
    private static final String H2 = "jdbc:h2:mem:";

    private static AnnotationConfigApplicationContext context;

    @BeforeAll
    static void start() {
        context = new AnnotationConfigApplicationContext(Sources.class, LeaseAutoConfiguration.class);
    }

    @AfterAll
    static void stop() {
        context.close();
    }

    @ParameterizedTest
    @ValueSource(strings = {"ownType", "ownTypeForAUser"})
    void jdbcsOwnMethodsFollowTheLease(String name) throws Exception {
        DataSource source = context.getBean(name, DataSource.class);

        assertConnects(source::getConnection);
        assertConnects(() -> source.getConnection("sa", ""));
        assertRefusesAnEndedLease(source::getConnection);
        assertRefusesAnEndedLease(() -> source.getConnection("sa", ""));
    }

    @Test
    void aMethodThatDeclaresAnotherTypeStillGivesItAndDoesNotAffectJdbcsOwn() throws Exception {
        OwnType source = context.getBean("ownType", OwnType.class);
        DataSource plain = source;

        assertConnects(source::getConnection);
        assertRefusesAnEndedLease(plain::getConnection);
        assertConnects(source::getConnection);
    }

    @Test
    void aFinalClassWhoseInterfaceDeclaresAnotherTypeIsLeftAlone() throws Exception {
        OwnInterface source = context.getBean(OwnInterface.class);

        assertInstanceOf(BehindOwnInterface.class, source);
        assertConnects(source::getConnection);
    }

    @Test
    void aConnectionBuilderFollowsTheLease() throws Exception {
        DataSource source = context.getBean("building", DataSource.class);

        assertConnects(source.createConnectionBuilder()::build);
        assertRefusesAnEndedLease(source.createConnectionBuilder()::build);
    }

    @Test
    void aBuilderOfTheDriversOwnTypeIsLeftAsItIs() throws Exception {
        assertConnects(context.getBean(WithOwnBuilder.class).createConnectionBuilder()::build);
    }

    private static void assertConnects(Callable<Connection> source) throws Exception {
        try (Connection connection = source.call()) {
            assertTrue(connection.isValid(0));
        }
    }

    private static void assertRefusesAnEndedLease(Callable<Connection> source) {
        try (CancellableLease ended = Lease.background().withTimeout(Duration.ZERO)) {
            assertEquals(ended.ending(), Ending.find(assertThrows(SQLException.class, () -> ended.call(source))));
        }
    }

    private static <B extends ConnectionBuilder> B builder(Class<B> type, DataSource source) {
        return type.cast(Proxy.newProxyInstance(
                type.getClassLoader(),
                new Class<?>[] {type},
                (self, method, arguments) -> method.getName().equals("build") ? source.getConnection() : self));
    }

    static class OwnType extends DriverManagerDataSource {
        OwnType() {
            super(H2);
        }

        @Override
        public JdbcConnection getConnection() throws SQLException {
            return (JdbcConnection) super.getConnection();
        }
    }

    interface OwnInterface extends DataSource {
        @Override
        JdbcConnection getConnection() throws SQLException;
    }

    static final class BehindOwnInterface extends OwnType implements OwnInterface {}

    interface OwnBuilder extends ConnectionBuilder {}

    static class WithOwnBuilder extends DriverManagerDataSource {
        WithOwnBuilder() {
            super(H2);
        }

        @Override
        public OwnBuilder createConnectionBuilder() {
            return builder(OwnBuilder.class, this);
        }
    }

    @Configuration(proxyBeanMethods = false)
    static class Sources {
        @Bean
        DataSource ownType() {
            return new OwnType();
        }

        @Bean
        DataSource ownTypeForAUser() {
            return new DriverManagerDataSource(H2) {
                @Override
                public JdbcConnection getConnection(String user, String password) throws SQLException {
                    return (JdbcConnection) super.getConnection(user, password);
                }
            };
        }

        @Bean
        OwnInterface byOwnInterface() {
            return new BehindOwnInterface();
        }

        @Bean
        DataSource building() {
            return new DriverManagerDataSource(H2) {
                @Override
                public ConnectionBuilder createConnectionBuilder() {
                    return builder(ConnectionBuilder.class, this);
                }
            };
        }

        @Bean
        WithOwnBuilder withOwnBuilder() {
            return new WithOwnBuilder();
        }
    }
}
