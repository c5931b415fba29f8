package dev.lease.example.shop;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** An application with a slow query. Only its list of dependencies knows of Lease. */
@SpringBootApplication
@RestController
public class Shop {
    private final JdbcClient database;

    Shop(JdbcClient database) {
        this.database = database;
    }

    public static void main(String[] args) {
        SpringApplication.run(Shop.class, args);
    }

    @GetMapping("/report")
    String report(@RequestParam(defaultValue = "10") double seconds) {
        return database.sql("select 'the report' from pg_sleep(?)")
                        .param(seconds)
                        .query(String.class)
                        .single() + "\n";
    }

    /** How many reports the database is working on. */
    @GetMapping("/busy")
    String busy() {
        String running = "select count(*) from pg_stat_activity"
                + " where state = 'active' and query like 'select ''the report''%'";
        return database.sql(running).query(Long.class).single() + "\n";
    }
}
