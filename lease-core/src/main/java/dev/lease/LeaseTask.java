package dev.lease;

import org.jspecify.annotations.Nullable;

/**
 * Blocking work that is given the lease it runs under. Every adapter takes its blocking work in this form.
 *
 * @param <T> the result's type
 */
@FunctionalInterface
public interface LeaseTask<T extends @Nullable Object> {

    /**
     * Does the work.
     *
     * @param lease ends when the result is no longer wanted
     * @return the result
     * @throws Exception if the work fails
     */
    T call(Lease lease) throws Exception;
}
