package dev.lease.tck;

import java.io.IOException;
import java.io.Serial;
import java.util.concurrent.RejectedExecutionException;

/** Marks the failures that the kit makes up, which have nothing to do with cancellation. */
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

    final class Refusal extends RejectedExecutionException implements Planted {
        @Serial
        private static final long serialVersionUID = 1;

        Refusal() {
            super("the probe's executor refuses the task");
        }
    }
}
