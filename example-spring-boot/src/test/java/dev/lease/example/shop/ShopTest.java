package dev.lease.example.shop;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.fixture.Postgres;
import java.time.Duration;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class ShopTest {
    private static ShopDemo shop;

    @BeforeAll
    static void open() {
        shop = new ShopDemo("0");
    }

    @AfterAll
    static void close() {
        shop.close();
    }

    @Test
    void aReportThatOutrunsItsBudgetGets504AndTheDatabaseIsIdleAgain() {
        assertEquals("0\n", busy());
        long start = System.nanoTime();
        var response = shop.get("/report?seconds=600", "Grpc-Timeout", "200m").join();
        assertEquals(504, response.statusCode());
        assertTrue(System.nanoTime() - start >= Duration.ofMillis(200).toNanos());
        assertEquals("0\n", busy());
    }

    @Test
    void aReportWithoutABudgetRunsAndIsCounted() {
        assertEquals("the report\n", shop.get("/report?seconds=0").join().body());
        var slow = shop.get("/report?seconds=599");
        // The server ignores a cancel that comes between the statement's parsing and its execution.
        Postgres.shared().awaitBlocked("the report");
        assertEquals("1\n", busy());
        Postgres.shared()
                .execute("select pg_cancel_backend(pid) from pg_stat_activity"
                        + " where state = 'active' and query like 'select ''the report''%'");
        assertEquals(500, slow.join().statusCode(), "a cancel that no lease asked for is an ordinary failure");
    }

    private static String busy() {
        return shop.get("/busy").join().body();
    }
}
