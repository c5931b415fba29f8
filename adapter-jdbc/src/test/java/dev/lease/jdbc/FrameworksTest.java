package dev.lease.jdbc;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;

import dev.lease.Ending;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import java.sql.SQLException;
import java.util.concurrent.Callable;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.hibernate.cfg.JdbcSettings;
import org.jdbi.v3.core.Jdbi;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Libraries that know nothing of leases. */
class FrameworksTest extends PostgresCase {
    @Entity(name = "Item")
    static class Item {
        @Id
        int id;

        Item() {}

        Item(int id) {
            this.id = id;
        }
    }

    @BeforeEach
    void giveTheConnectionBack() throws SQLException {
        connection.close();
    }

    private void assertStops(Callable<?> transaction) throws Exception {
        Call<?> call = Call.start(lease, transaction);
        postgres.awaitBlocked(table);

        lease.cancel();

        assertSame(lease.ending().orElseThrow(), Ending.find(call.failure()).orElseThrow());
        postgres.awaitStopped(table);
        assertConnectionSurvived();
        connection.close();
    }

    @Test
    void jdbiStopsAndRollsBack() throws Exception {
        Jdbi jdbi = Jdbi.create(leased);
        lease.run(() -> jdbi.useTransaction(handle -> handle.execute(insert(1))));

        assertStops(() -> jdbi.inTransaction(handle -> {
            handle.execute(insert(2));
            return handle.createQuery(slowQuery).mapTo(String.class).list();
        }));

        assertEquals(1, committedRows());
    }

    @Test
    void hibernateStopsAndRollsBack() throws Exception {
        postgres.execute("create table item (id int primary key)");
        Configuration configuration = new Configuration().addAnnotatedClass(Item.class);
        configuration.getProperties().put(JdbcSettings.JAKARTA_NON_JTA_DATASOURCE, leased);
        try (SessionFactory sessions = configuration.buildSessionFactory()) {
            lease.run(() -> sessions.inTransaction(session -> session.persist(new Item(1))));

            assertStops(() -> sessions.fromTransaction(session -> {
                session.persist(new Item(2));
                session.flush();
                return session.createNativeQuery(slowQuery, Object.class).getResultList();
            }));
        }
        assertEquals(1, postgres.number("select count(*) from item"));
    }
}
