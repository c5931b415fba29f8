package dev.lease.examples.readme;

import dev.lease.examples.Pages;
import org.junit.jupiter.api.Test;

class ExampleTest {
    @Test
    void printsWhatTheReadmeSays() throws Throwable {
        Pages.assertShowsOutput("README.md", () -> Example.main(new String[0]));
    }
}
