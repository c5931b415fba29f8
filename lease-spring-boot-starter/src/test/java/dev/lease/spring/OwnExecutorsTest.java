package dev.lease.spring;

import static dev.lease.fixtures.Waits.join;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.TaskDecorator;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;

/** Executor beans that the application makes itself, with no help from Boot. */
class OwnExecutorsTest {
    private final AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();
    private final CancellableLease lease = Lease.background().withCancel();

    private record Urgent(int priority) implements Runnable, Comparable<Urgent> {
        @Override
        public void run() {}

        @Override
        public int compareTo(Urgent other) {
            return Integer.compare(priority, other.priority);
        }
    }

    @AfterEach
    void close() {
        lease.close();
        context.close();
    }

    @Test
    void aPoolCarriesTheLease() {
        assertSame(lease, seenOn(asBean(new ThreadPoolTaskExecutor()), Lease::current));
    }

    @Test
    void aThreadForEachTaskCarriesTheLease() {
        assertSame(lease, seenOn(asBean(new SimpleAsyncTaskExecutor()), Lease::current));
    }

    @Test
    void anExecutorKeepsItsOwnDecorator() {
        ThreadLocal<String> tenant = new ThreadLocal<>();
        TaskDecorator own = task -> () -> {
            tenant.set("acme");
            task.run();
        };
        ThreadPoolTaskExecutor pool = new ThreadPoolTaskExecutor();
        pool.setTaskDecorator(own);
        assertEquals(List.of("acme", lease), seenOn(asBean(pool), () -> List.of(tenant.get(), Lease.current())));
    }

    @Test
    void aRejectionHandlerStillGetsTheTaskItself() {
        List<Runnable> rejected = new ArrayList<>();
        ThreadPoolTaskExecutor pool = new ThreadPoolTaskExecutor();
        pool.setRejectedExecutionHandler((task, executor) -> rejected.add(task));
        asBean(pool).shutdown();
        lease.run(() -> pool.execute(new Urgent(1)));
        assertEquals(List.of(new Urgent(1)), rejected);
    }

    @Test
    @SuppressWarnings("serial")
    void aPriorityQueueCanStillCompareItsTasks() {
        ThreadPoolTaskExecutor pool = asBean(new ThreadPoolTaskExecutor() {
            @Override
            protected BlockingQueue<Runnable> createQueue(int capacity) {
                return new PriorityBlockingQueue<>();
            }
        });
        CompletableFuture<Void> finish = new CompletableFuture<>();
        pool.execute(finish::join);
        try {
            lease.run(() -> List.of(new Urgent(2), new Urgent(1)).forEach(pool::execute));
            assertEquals(new Urgent(1), pool.getThreadPoolExecutor().getQueue().peek());
        } finally {
            finish.complete(null);
        }
    }

    private <E extends Executor> E asBean(E executor) {
        context.register(LeaseAutoConfiguration.class);
        context.registerBean("own", Executor.class, () -> executor);
        context.refresh();
        return executor;
    }

    private Object seenOn(Executor executor, Supplier<Object> look) {
        CompletableFuture<Object> seen = new CompletableFuture<>();
        lease.run(() -> executor.execute(() -> seen.complete(look.get())));
        return join(seen);
    }
}
