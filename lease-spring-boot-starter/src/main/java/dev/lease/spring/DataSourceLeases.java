package dev.lease.spring;

import com.zaxxer.hikari.pool.ProxyConnection;
import dev.lease.jdbc.LeaseDataSource;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.ConnectionBuilder;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import javax.sql.DataSource;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.Advisor;
import org.springframework.aop.framework.Advised;
import org.springframework.aop.framework.AopConfigException;
import org.springframework.aop.framework.ProxyFactory;
import org.springframework.aop.scope.ScopedObject;
import org.springframework.aop.support.DefaultPointcutAdvisor;
import org.springframework.aop.support.StaticMethodMatcherPointcut;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.SmartInstantiationAwareBeanPostProcessor;
import org.springframework.core.NativeDetector;
import org.springframework.core.Ordered;
import org.springframework.jdbc.datasource.DelegatingDataSource;
import org.springframework.jdbc.datasource.SmartDataSource;
import org.springframework.jdbc.datasource.TransactionAwareDataSourceProxy;
import org.springframework.jdbc.datasource.lookup.AbstractRoutingDataSource;
import org.springframework.util.ClassUtils;

/**
 * Puts each {@link DataSource} bean under the current lease. The bean is replaced by a proxy of its own class, so that
 * there is still one bean, and it can still be injected as the pool that it is.
 */
final class DataSourceLeases implements SmartInstantiationAwareBeanPostProcessor, Ordered {
    private static final Log LOG = LogFactory.getLog(DataSourceLeases.class);
    private static final boolean SPRING_JDBC = ClassUtils.isPresent(
            "org.springframework.jdbc.datasource.DelegatingDataSource", DataSourceLeases.class.getClassLoader());

    private final ConfigurableListableBeanFactory beans;

    /** Beans in a circular reference, which are proxied before they are initialized. */
    private final Set<String> proxiedEarly = ConcurrentHashMap.newKeySet();

    DataSourceLeases(ConfigurableListableBeanFactory beans) {
        this.beans = beans;
    }

    /** Before Boot's lazy connection proxy and any tracing wrapper, so that the wait for the pool is covered. */
    @Override
    public int getOrder() {
        return HIGHEST_PRECEDENCE + 1000;
    }

    /** Returns the data source behind one of these proxies, or null if it is not one. */
    static @Nullable DataSource targetOf(@Nullable Object candidate) {
        if (candidate instanceof Advised proxy) {
            for (Advisor advisor : proxy.getAdvisors()) {
                if (advisor.getAdvice() instanceof Leasing leasing) {
                    return leasing.target;
                }
            }
        }
        return null;
    }

    @Override
    public Object getEarlyBeanReference(Object bean, String name) {
        if (bean instanceof DataSource) {
            proxiedEarly.add(name);
        }
        return lease(bean, name);
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        return proxiedEarly.remove(name) ? bean : lease(bean, name);
    }

    private Object lease(Object bean, String name) {
        if (!(bean instanceof DataSource target) || isCovered(target)) {
            return bean;
        }
        boolean subclass = canBeSubclassed(bean);
        if (NativeDetector.inNativeImage()
                || (SPRING_JDBC && SpringJdbc.knowsItsConnections(target))
                || (!subclass && (!isKnownByInterface(bean, name) || anInterfaceDeclaresOwnType(bean)))) {
            return leaveAlone(bean, name, null);
        }
        ProxyFactory proxy = new ProxyFactory(bean);
        proxy.setProxyTargetClass(subclass);
        proxy.addAdvisor(new DefaultPointcutAdvisor(new UnlessOwnType(), new Leasing(target)));
        try {
            return proxy.getProxy(beans.getBeanClassLoader());
        } catch (AopConfigException | IllegalArgumentException | LinkageError failure) {
            return leaveAlone(bean, name, failure);
        }
    }

    private static Object leaveAlone(Object bean, String name, @Nullable Throwable cause) {
        LOG.warn(
                "Queries through the DataSource '" + name + "' do not follow the lease, because a "
                        + bean.getClass().getName()
                        + " cannot safely be proxied. Wrap the pool with LeaseDataSource.of.",
                cause);
        return bean;
    }

    /** Whether its connections are under the lease already. A scoped proxy's target is a bean in its own right. */
    private static boolean isCovered(@Nullable DataSource source) {
        return source instanceof LeaseDataSource
                || source instanceof ScopedObject
                || targetOf(source) != null
                || (SPRING_JDBC && SpringJdbc.leadsToCovered(source));
    }

    /** A final method would run on the proxy's own fields, which are empty. */
    private static boolean canBeSubclassed(Object bean) {
        Class<?> type = ClassUtils.getUserClass(bean);
        return !Modifier.isFinal(type.getModifiers())
                && !type.isSealed()
                && Arrays.stream(type.getMethods())
                        .filter(method -> method.getDeclaringClass() != Object.class)
                        .map(Method::getModifiers)
                        .noneMatch(modifiers -> Modifier.isFinal(modifiers) && !Modifier.isStatic(modifiers));
    }

    /** A proxy of interfaces cannot tell such a method from JDBC's own, so it would cover neither. */
    private static boolean anInterfaceDeclaresOwnType(Object bean) {
        return Arrays.stream(ClassUtils.getAllInterfaces(bean))
                .map(type -> ClassUtils.getMethodIfAvailable(type, "getConnection"))
                .anyMatch(method -> method != null && method.getReturnType() != Connection.class);
    }

    private boolean isKnownByInterface(Object bean, String name) {
        if (Proxy.isProxyClass(bean.getClass())) {
            return true;
        }
        Class<?> declared = beans.containsBeanDefinition(name)
                ? beans.getMergedBeanDefinition(name).getResolvableType().resolve()
                : null;
        return declared != null && declared.isInterface();
    }

    /**
     * Leaves out a method that promises the pool's own type of connection or builder, as Druid's does, since a wrapper is
     * not of that type. Only a pointcut can tell such a method from the bridge by which JDBC's callers reach it.
     */
    private static final class UnlessOwnType extends StaticMethodMatcherPointcut {
        @Override
        public boolean matches(Method method, Class<?> targetClass) {
            return switch (method.getName()) {
                case "getConnection" -> method.getReturnType() == Connection.class;
                case "createConnectionBuilder" -> method.getReturnType() == ConnectionBuilder.class;
                default -> true;
            };
        }
    }

    private static final class Leasing implements MethodInterceptor {
        private final DataSource target;
        private final DataSource leased;

        Leasing(DataSource target) {
            this.target = target;
            this.leased = LeaseDataSource.of(target);
        }

        @Override
        public @Nullable Object invoke(MethodInvocation call) throws Throwable {
            String name = call.getMethod().getName();
            List<Class<?>> types = List.of(call.getMethod().getParameterTypes());
            @Nullable Object[] arguments = call.getArguments();
            if (name.equals("getConnection") && types.isEmpty()) {
                return leased.getConnection();
            }
            if (name.equals("getConnection") && types.equals(List.of(String.class, String.class))) {
                return leased.getConnection((String) arguments[0], (String) arguments[1]);
            }
            if (name.equals("createConnectionBuilder") && types.isEmpty()) {
                return leased.createConnectionBuilder();
            }
            if (name.equals("evictConnection")
                    && call.getMethod().getDeclaringClass().getName().equals("com.zaxxer.hikari.HikariDataSource")) {
                arguments[0] = Hikari.pooled(arguments[0]);
            }
            return call.proceed();
        }
    }

    /** Apart, because an application may have another pool. */
    private static final class Hikari {
        /** The pool ignores a request to evict anything but its own class of connection. */
        static @Nullable Object pooled(@Nullable Object connection) throws SQLException {
            return connection instanceof Connection wrapper && wrapper.isWrapperFor(ProxyConnection.class)
                    ? wrapper.unwrap(ProxyConnection.class)
                    : connection;
        }
    }

    /** Apart, because an application may have a data source without spring-jdbc. */
    private static final class SpringJdbc {
        static boolean leadsToCovered(@Nullable DataSource source) {
            if (source instanceof AbstractRoutingDataSource router) {
                try {
                    DataSource fallback = router.getResolvedDefaultDataSource();
                    Map<Object, DataSource> routes = router.getResolvedDataSources();
                    return (fallback == null ? !routes.isEmpty() : isCovered(fallback))
                            && routes.values().stream().allMatch(DataSourceLeases::isCovered);
                } catch (IllegalStateException resolvesInItsOwnWay) {
                    return false;
                }
            }
            return source instanceof DelegatingDataSource delegating && isCovered(delegating.getTargetDataSource());
        }

        /** Spring recognises the connections of these by identity or by type, and a wrapper would hide them. */
        static boolean knowsItsConnections(DataSource source) {
            return source instanceof SmartDataSource || source instanceof TransactionAwareDataSourceProxy;
        }
    }
}
