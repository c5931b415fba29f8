package dev.lease.jdk;

import static java.util.Objects.requireNonNull;

import dev.lease.Lease;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** The service of {@link LeaseExecutors#carrying(ExecutorService)}. Each method calls its namesake. */
class CarryingService extends WrappingService {

    CarryingService(ExecutorService service) {
        super(service);
    }

    final Runnable carried(Runnable task) {
        Carrier carrier = Carrier.always(Lease.current(), task);
        shutdown.notice(task);
        return carrier;
    }

    static <T extends @Nullable Object> Callable<T> carried(Callable<T> task) {
        return Carrier.always(Lease.current(), task);
    }

    private static <T extends @Nullable Object> List<Callable<T>> carried(Collection<? extends Callable<T>> tasks) {
        List<Callable<T>> carried = new ArrayList<>();
        for (Callable<T> task : requireNonNull(tasks, "tasks")) {
            carried.add(carried(task));
        }
        return carried;
    }

    @Override
    public final void execute(Runnable task) {
        service.execute(carried(task));
    }

    @Override
    public final Future<?> submit(Runnable task) {
        return service.submit(carried(task));
    }

    @Override
    public final <T extends @Nullable Object> Future<T> submit(Runnable task, T result) {
        return service.submit(carried(task), result);
    }

    @Override
    public final <T extends @Nullable Object> Future<T> submit(Callable<T> task) {
        return service.submit(carried(task));
    }

    @Override
    public final <T extends @Nullable Object> List<Future<T>> invokeAll(Collection<? extends Callable<T>> tasks)
            throws InterruptedException {
        return service.invokeAll(CarryingService.<T>carried(tasks));
    }

    @Override
    public final <T extends @Nullable Object> List<Future<T>> invokeAll(
            Collection<? extends Callable<T>> tasks, long timeout, TimeUnit unit) throws InterruptedException {
        return service.invokeAll(CarryingService.<T>carried(tasks), timeout, unit);
    }

    @Override
    public final <T extends @Nullable Object> T invokeAny(Collection<? extends Callable<T>> tasks)
            throws InterruptedException, ExecutionException {
        return service.invokeAny(CarryingService.<T>carried(tasks));
    }

    @Override
    public final <T extends @Nullable Object> T invokeAny(
            Collection<? extends Callable<T>> tasks, long timeout, TimeUnit unit)
            throws InterruptedException, ExecutionException, TimeoutException {
        return service.invokeAny(CarryingService.<T>carried(tasks), timeout, unit);
    }
}
