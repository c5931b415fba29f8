package dev.lease.spring;

import com.zaxxer.hikari.HikariConfigMXBean;
import com.zaxxer.hikari.HikariDataSource;
import dev.lease.jdbc.LeaseDataSource;
import io.micrometer.context.ContextRegistry;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import javax.sql.DataSource;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.context.properties.EnableConfigurationProperties;
import org.springframework.boot.jdbc.DataSourceUnwrapper;
import org.springframework.boot.jdbc.metadata.DataSourcePoolMetadataProvider;
import org.springframework.boot.jdbc.metadata.HikariDataSourcePoolMetadata;
import org.springframework.boot.restclient.RestClientCustomizer;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.boot.webclient.WebClientCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.context.annotation.Lazy;
import org.springframework.core.Ordered;
import org.springframework.web.reactive.config.WebFluxConfigurer;
import org.springframework.web.reactive.function.client.WebClient;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;
import org.springframework.web.util.pattern.PathPattern;

/**
 * Gives each request a lease, and makes tasks, queries and outgoing calls follow it. Each part applies only if the
 * application has what it needs. Spring Boot finds this class by itself; name it only to import it into a test slice or
 * to exclude it. The property {@code lease.enabled=false} switches it off.
 */
// Boot's metrics ask the providers of pool metadata in the order in which they were registered.
@AutoConfiguration(beforeName = "org.springframework.boot.jdbc.autoconfigure.DataSourceAutoConfiguration")
@ConditionalOnBooleanProperty(name = "lease.enabled", matchIfMissing = true)
@EnableConfigurationProperties(LeaseProperties.class)
@Import({CarryingTaskDecorator.class, ExecutorLeases.class})
@ImportRuntimeHints(NativeImageHints.class)
public final class LeaseAutoConfiguration {
    /*
     * Every bean's name starts with this package's, since a name such as "leaseFilter" may well be the application's.
     * None is of a type that an application injects singly, or that makes Boot's own bean back off. The nested
     * classes are no components, so that an application's component scan cannot take them past lease.enabled.
     */

    private static final String NAME = "dev.lease.spring.";

    LeaseAutoConfiguration() {}

    @ConditionalOnWebApplication
    @ConditionalOnClass(PathPattern.class)
    @Import({Requests.class, ApplicationLease.class})
    static class OnServer {}

    @ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
    @ConditionalOnClass(Filter.class)
    static class OnServlet {
        /** It comes just after Boot's observation filter, so that a refusal is counted. */
        @Bean(NAME + "servletFilter")
        FilterRegistrationBean<ServletLeaseFilter> servletFilter(Requests requests) {
            var registration = new FilterRegistrationBean<>(new ServletLeaseFilter(requests));
            registration.setOrder(Ordered.HIGHEST_PRECEDENCE + 2);
            registration.setDispatcherTypes(DispatcherType.REQUEST, DispatcherType.ASYNC, DispatcherType.ERROR);
            return registration;
        }
    }

    @ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
    @ConditionalOnClass(WebMvcConfigurer.class)
    @Import({MvcLeases.class, MvcLeases.EndingResolver.class})
    static class OnMvc {}

    @ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
    @ConditionalOnClass(WebFluxConfigurer.class)
    @Import({ReactiveLeaseFilter.class, WebFluxLeases.class})
    static class OnWebFlux {}

    @ConditionalOnWebApplication
    @ConditionalOnClass(ContextRegistry.class)
    static class OnContextPropagation {
        @Bean(NAME + "accessorRegistration")
        @Lazy(false)
        InitializingBean accessorRegistration() {
            return OutlivingAccessor::register;
        }
    }

    @ConditionalOnClass({DataSource.class, LeaseDataSource.class})
    @ConditionalOnBooleanProperty(name = "lease.jdbc.enabled", matchIfMissing = true)
    static class OnJdbc {
        @Bean(NAME + "dataSourceLeases")
        static DataSourceLeases dataSourceLeases(ConfigurableListableBeanFactory beans) {
            return new DataSourceLeases(beans);
        }
    }

    @ConditionalOnClass({HikariDataSource.class, DataSourcePoolMetadataProvider.class, LeaseDataSource.class})
    @ConditionalOnBooleanProperty(name = "lease.jdbc.enabled", matchIfMissing = true)
    static class OnHikari {
        /** Boot's own provider reads a private field, which is empty in the proxy. */
        @Bean(NAME + "poolMetadata")
        DataSourcePoolMetadataProvider poolMetadata() {
            return source -> DataSourceLeases.targetOf(DataSourceUnwrapper.unwrap(
                                    source, HikariConfigMXBean.class, HikariDataSource.class))
                            instanceof HikariDataSource pool
                    ? new HikariDataSourcePoolMetadata(pool)
                    : null;
        }
    }

    @ConditionalOnClass(RestClientCustomizer.class)
    @ConditionalOnBooleanProperty(name = "lease.client.enabled", matchIfMissing = true)
    @Import(RestClientLeases.HeaderOnly.class)
    static class OnRestClient {
        @Bean(NAME + "restClientLeases")
        static RestClientLeases restClientLeases(ObjectProvider<LeaseProperties> properties) {
            return new RestClientLeases(properties);
        }
    }

    @ConditionalOnClass({WebClientCustomizer.class, WebClient.class})
    @ConditionalOnBooleanProperty(name = "lease.client.enabled", matchIfMissing = true)
    @Import(WebClientLeases.class)
    static class OnWebClient {}
}
