package dev.lease.spring;

import static dev.lease.fixtures.Waits.join;
import static dev.lease.fixtures.Waits.until;
import static dev.lease.spring.App.BUDGET;
import static dev.lease.spring.App.TIMED;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertInstanceOf;
import static org.junit.jupiter.api.Assertions.assertThrows;

import com.zaxxer.hikari.HikariDataSource;
import dev.lease.CancellableLease;
import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.fixture.Postgres;
import dev.lease.jdbc.LeaseDataSource;
import dev.lease.spring.App.Call;
import io.micrometer.core.instrument.MeterRegistry;
import java.sql.Connection;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import javax.sql.DataSource;
import org.h2.jdbcx.JdbcDataSource;
import org.junit.jupiter.api.Test;
import org.postgresql.PGConnection;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.jdbc.DataSourceBuilder;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;
import org.springframework.jdbc.datasource.TransactionAwareDataSourceProxy;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabase;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseBuilder;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseType;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;

class DataSourceTest {
    private static final String H2 = "jdbc:h2:mem:";

    private final Postgres postgres = Postgres.shared();
    private final App app = MvcApp.shared();

    @Test
    void theDeadlineStopsTheQueryAndRollsBack() {
        MvcApp.both().forEach(app -> {
            JdbcTemplate jdbc = app.bean(JdbcTemplate.class);
            String table = Postgres.unique("orders");
            postgres.execute("create table " + table + " (id int)");
            Call call = app.call(
                    lease -> app.bean(MvcApp.Services.class).inTransaction(() -> {
                        jdbc.update("insert into " + table + " values (1)");
                        return jdbc.queryForList(Postgres.slowQuery(table));
                    }),
                    TIMED);
            postgres.awaitBlocked(table);
            app.advance(BUDGET);
            assertEquals(504, call.status());
            assertFalse(postgres.isRunning(table));
            assertEquals(
                    "0",
                    app.call(lease -> jdbc.queryForObject("select count(*) from " + table, Long.class))
                            .body());
        });
    }

    @Test
    void theDeadlineStopsTheQueryOfACallable() {
        MvcApp.both().forEach(app -> {
            String marker = Postgres.unique("callable");
            Call call = app.call(
                    lease -> (Callable<Object>)
                            () -> app.bean(JdbcTemplate.class).queryForList(Postgres.slowQuery(marker)),
                    TIMED);
            postgres.awaitBlocked(marker);
            app.advance(BUDGET);
            assertEquals(504, call.status());
            postgres.awaitStopped(marker);
        });
    }

    @Test
    void thePoolIsStillOneBeanOfItsOwnType() throws Exception {
        HikariDataSource pool = app.bean(HikariDataSource.class);
        assertEquals(
                Set.of("dataSource"),
                app.context.getBeansOfType(DataSource.class).keySet());
        assertEquals(postgres.url(), pool.getJdbcUrl());
        assertRefusesAnEndedLease(pool);
        try (HikariDataSource derived =
                (HikariDataSource) DataSourceBuilder.derivedFrom(pool).build()) {
            assertEquals(postgres.url(), derived.getJdbcUrl());
        }
    }

    @Test
    void thePoolStillEvictsAConnection() throws Exception {
        HikariDataSource pool = app.bean(HikariDataSource.class);
        Connection connection = pool.getConnection();
        int backend = connection.unwrap(PGConnection.class).getBackendPID();
        pool.evictConnection(connection);
        until(
                "the eviction",
                () -> postgres.number("select count(*) from pg_stat_activity where pid = " + backend) == 0);
    }

    @Test
    void healthAndMetricsAppearOnce() throws Exception {
        String health = join(app.get("/actuator/health")).body();
        assertEquals(2, health.split("\"database\":\"PostgreSQL\"", -1).length, health);
        for (App each : MvcApp.both().toList()) {
            MeterRegistry meters = each.bean(MeterRegistry.class);
            try (Connection held = each.bean(DataSource.class).getConnection()) {
                held.createStatement().close();
                for (String name : List.of("jdbc.connections.active", "hikaricp.connections.active")) {
                    assertEquals(1, meters.get(name).gauges().size(), name);
                    until(name, () -> meters.get(name).gauge().value() == 1);
                }
            }
        }
    }

    @Test
    void anyKindOfDataSourceKeepsWorking() throws Exception {
        try (var context = new AnnotationConfigApplicationContext(Kinds.class, LeaseAutoConfiguration.class)) {
            for (String name :
                    List.of("finalClass", "embedded", "ownPool", "lazy", "routing", "leased", "aware", "circular")) {
                assertRefusesAnEndedLease(context.getBean(name, DataSource.class));
            }
            for (String name : List.of("lazy", "routing", "leased", "aware", "byOwnClass", "finalMethod", "single")) {
                assertFalse(AopUtils.isAopProxy(context.getBean(name)), name);
            }
            context.getBeansOfType(DataSource.class).forEach((name, source) -> {
                JdbcTemplate jdbc = new JdbcTemplate(source);
                assertEquals(
                        2,
                        jdbc.queryForObject("select 1", Integer.class) + jdbc.queryForObject("select 1", Integer.class),
                        name);
            });
            assertEquals("kept", context.getBean(WithFinalMethod.class).field());
            assertInstanceOf(EmbeddedDatabase.class, context.getBean("embedded"));
        }
    }

    private static void assertRefusesAnEndedLease(DataSource source) {
        try (CancellableLease ended = Lease.background().withTimeout(Duration.ZERO);
                Registration current = ended.makeCurrent()) {
            Exception failure =
                    assertThrows(Exception.class, () -> new JdbcTemplate(source).execute("select 1"), "" + source);
            assertEquals(ended.ending(), Ending.find(failure));
        }
    }

    static class WithFinalMethod extends DriverManagerDataSource {
        private final StringBuilder field = new StringBuilder("kept");

        WithFinalMethod() {
            super(H2);
        }

        public final String field() {
            return field.toString();
        }
    }

    static class Circular extends DriverManagerDataSource {
        @Autowired
        @Qualifier("needsCircular")
        JdbcTemplate user;

        Circular() {
            super(H2);
        }
    }

    @Configuration(proxyBeanMethods = false)
    static class Kinds {
        @Bean
        Circular circular() {
            return new Circular();
        }

        @Bean
        JdbcTemplate needsCircular(Circular circular) {
            return new JdbcTemplate(circular);
        }

        @Bean
        DataSource finalClass() {
            return byOwnClass();
        }

        @Bean
        JdbcDataSource byOwnClass() {
            JdbcDataSource source = new JdbcDataSource();
            source.setURL(H2);
            return source;
        }

        @Bean
        WithFinalMethod finalMethod() {
            return new WithFinalMethod();
        }

        @Bean
        EmbeddedDatabase embedded() {
            return new EmbeddedDatabaseBuilder()
                    .setType(EmbeddedDatabaseType.H2)
                    .generateUniqueName(true)
                    .build();
        }

        @Bean
        DataSource single() {
            return new SingleConnectionDataSource(H2, false);
        }

        @Bean
        DataSource ownPool() {
            return new DelegatingDataSource(byOwnClass());
        }

        @Bean
        DataSource leased() {
            return LeaseDataSource.of(byOwnClass());
        }

        @Bean
        DataSource lazy(DataSource finalClass) {
            return new LazyConnectionDataSourceProxy(finalClass);
        }

        @Bean
        DataSource aware(DataSource finalClass) {
            return new TransactionAwareDataSourceProxy(finalClass);
        }

        @Bean
        DataSource routing(DataSource finalClass) {
            AbstractRoutingDataSource router = new AbstractRoutingDataSource() {
                @Override
                protected Object determineCurrentLookupKey() {
                    return "only";
                }
            };
            router.setTargetDataSources(Map.of("only", finalClass));
            return router;
        }
    }
}
