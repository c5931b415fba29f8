package dev.lease.examples.migration;

import dev.lease.examples.Pages;
import org.junit.jupiter.api.Test;

class TotalsTest {
    @Test
    void printsWhatTheGuideSays() throws Throwable {
        Pages.assertShowsOutput("docs/migration.md", () -> Totals.main(new String[0]));
    }
}
