package dev.lease.stress;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** The quick subset of the races. The profile {@code races} runs all of them, for longer. */
class RacesTest {
    @Test
    @Timeout(300)
    void theQuickRacesHoldAndThePlantedOneIsCaught() throws Exception {
        assumeTrue(Runtime.getRuntime().availableProcessors() >= 2, "a race needs two processors");
        Map<String, Races.Verdict> verdicts = Races.run(
                "(CheckThenAct|ParentAgainstChild|CancelAgainstListenOnLink|CancelAgainstRemove|ResultAgainstEnd|ItemAgainstItem|FenceAgainstEnd|InnerStartAgainstDeadline|ExitAgainstEnterAndTerminate)$",
                "-iters",
                "1",
                "-time",
                "400",
                "-fsm",
                "1");
        assertEquals(9, verdicts.size());
        verdicts.forEach((test, verdict) -> {
            assertTrue(verdict.samples() > 0, test + " did not run");
            assertEquals(
                    test.contains(Races.PLANTED) ? Set.of("true, true, CANCELLED") : Set.of(), verdict.faults(), test);
        });
    }
}
