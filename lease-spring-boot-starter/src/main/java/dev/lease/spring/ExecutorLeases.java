package dev.lease.spring;

import java.lang.reflect.Field;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.function.Consumer;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.core.Ordered;
import org.springframework.core.task.SimpleAsyncTaskExecutor;
import org.springframework.core.task.TaskDecorator;
import org.springframework.scheduling.concurrent.ThreadPoolTaskExecutor;
import org.springframework.util.ReflectionUtils;

/**
 * Makes the executor beans that Boot did not build carry the lease too, and those whose decorator the application has
 * replaced. A decorator hides a task's class, so an executor that may look at its tasks is left alone: a subclass, which
 * may have a priority queue, and a pool with a rejection handler of its own and no decorator so far.
 */
final class ExecutorLeases implements BeanPostProcessor, Ordered {
    static final String DECORATOR_FIELD = "taskDecorator";

    private final TaskDecorator carrying = new CarryingTaskDecorator();

    /** Before anything replaces the executor with a proxy. */
    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (bean instanceof ThreadPoolTaskExecutor pool && bean.getClass() == ThreadPoolTaskExecutor.class) {
            addDecorator(pool, pool::setTaskDecorator, hasOwnRejectionHandler(pool));
        } else if (bean instanceof SimpleAsyncTaskExecutor simple && bean.getClass() == SimpleAsyncTaskExecutor.class) {
            addDecorator(simple, simple::setTaskDecorator, false);
        }
        return bean;
    }

    /** Neither class has a getter. Without the field the executor stays as it is, so that it loses no decorator. */
    private void addDecorator(Object executor, Consumer<TaskDecorator> setter, boolean seesItsTasks) {
        Field field = ReflectionUtils.findField(executor.getClass(), DECORATOR_FIELD, TaskDecorator.class);
        if (field == null || !field.trySetAccessible()) {
            return;
        }
        if (ReflectionUtils.getField(field, executor) instanceof TaskDecorator own) {
            setter.accept(task -> own.decorate(carrying.decorate(task)));
        } else if (!seesItsTasks) {
            setter.accept(carrying);
        }
    }

    private static boolean hasOwnRejectionHandler(ThreadPoolTaskExecutor pool) {
        try {
            Class<?> handler =
                    pool.getThreadPoolExecutor().getRejectedExecutionHandler().getClass();
            return handler.getEnclosingClass() != ThreadPoolExecutor.class;
        } catch (IllegalStateException notInitialized) {
            return true; // a FactoryBean's product, which may still be given one
        }
    }
}
