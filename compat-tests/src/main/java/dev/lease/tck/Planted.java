package dev.lease.tck;

import java.io.IOException;
import java.io.Serial;
import java.util.concurrent.CancellationException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeoutException;

/** Marks the failures that the kit makes up, which no adapter is to blame for. */
interface Planted {
    final class CheckedFailure extends IOException implements Planted {
        @Serial
        private static final long serialVersionUID = 1;

        CheckedFailure() {
            super("the probe's own checked failure");
        }
    }

    final class ProbeError extends Error implements Planted {
        @Serial
        private static final long serialVersionUID = 1;

        ProbeError() {
            super("the probe's own error", null, true, false);
        }
    }

    final class Timeout extends TimeoutException implements Planted {
        @Serial
        private static final long serialVersionUID = 1;

        Timeout() {
            super("the probe's own timeout");
        }
    }

    /** Ends a task that outlives its test. It counts as provoked, because the kit no longer watches the hooks. */
    final class Dismissal extends CancellationException implements Planted {
        @Serial
        private static final long serialVersionUID = 1;

        Dismissal() {
            super("the test is over");
        }
    }

    final class Refusal extends RejectedExecutionException implements Planted {
        @Serial
        private static final long serialVersionUID = 1;

        Refusal() {
            super("the probe's executor refuses the task");
        }
    }
}
