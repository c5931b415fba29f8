package dev.lease.examples.composing;

import dev.lease.examples.Pages;
import org.junit.jupiter.api.Test;

class ShopTest {
    @Test
    void printsWhatThePageSays() throws Throwable {
        Pages.assertShowsOutput("docs/composing.md", () -> Shop.main(new String[0]));
    }
}
