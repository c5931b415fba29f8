package dev.lease.spring;

import dev.lease.Lease;
import dev.lease.wire.DeadlinePolicy;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.restclient.RestClientCustomizer;
import org.springframework.boot.restclient.autoconfigure.RestClientBuilderConfigurer;
import org.springframework.http.client.ClientHttpRequest;
import org.springframework.http.client.ClientHttpRequestFactory;
import org.springframework.web.client.RestClient;

/**
 * Puts each request factory that Boot's {@link RestClient.Builder} is given, by Boot or by the application, under the
 * current lease. An interceptor would be simpler, but would make Spring buffer every request's body.
 */
final class RestClientLeases implements BeanPostProcessor {
    private final ObjectProvider<LeaseProperties> properties;

    RestClientLeases(ObjectProvider<LeaseProperties> properties) {
        this.properties = properties;
    }

    @Override
    public Object postProcessAfterInitialization(Object bean, String name) {
        if (!(bean instanceof RestClientBuilderConfigurer configurer)
                || bean.getClass() != RestClientBuilderConfigurer.class) {
            return bean;
        }
        DeadlinePolicy policy = properties.getObject().client().policy();
        return new RestClientBuilderConfigurer() {
            @Override
            public RestClient.Builder configure(RestClient.Builder builder) {
                return configurer.configure(Wrapping.around(builder, policy));
            }
        };
    }

    /** For builders that Boot customizes without its configurer, such as those of HTTP service groups. */
    static final class HeaderOnly implements RestClientCustomizer {
        private final DeadlinePolicy policy;

        HeaderOnly(LeaseProperties properties) {
            policy = properties.client().policy();
        }

        @Override
        public void customize(RestClient.Builder builder) {
            if (!Wrapping.isAround(builder)) {
                builder.requestInitializer(this::writeHeader);
                builder.defaultStatusHandler(
                        status -> HeaderOnlyResponse.isOwnTimeout(Lease.current(), status), (request, response) -> {
                            throw HeaderOnlyResponse.timeout(Lease.current());
                        });
            }
        }

        private void writeHeader(ClientHttpRequest request) {
            policy.write(Lease.current(), request.getHeaders()::set);
        }
    }

    /** A builder has no getter for its factory, so the factory is wrapped on its way in. */
    private record Wrapping(RestClient.Builder builder, DeadlinePolicy policy) implements InvocationHandler {
        static RestClient.Builder around(RestClient.Builder builder, DeadlinePolicy policy) {
            Class<RestClient.Builder> type = RestClient.Builder.class;
            return isAround(builder)
                    ? builder
                    : type.cast(Proxy.newProxyInstance(
                            type.getClassLoader(), new Class<?>[] {type}, new Wrapping(builder, policy)));
        }

        static boolean isAround(RestClient.Builder builder) {
            return Proxy.isProxyClass(builder.getClass()) && Proxy.getInvocationHandler(builder) instanceof Wrapping;
        }

        @Override
        public @Nullable Object invoke(Object proxy, Method method, @Nullable Object[] arguments) throws Throwable {
            String name = method.getName();
            if (name.equals("equals")) {
                return proxy == arguments[0];
            }
            if (name.equals("apply") && arguments[0] instanceof Consumer<?> steps) {
                @SuppressWarnings("unchecked") // as the method declares it
                Consumer<Object> typed = (Consumer<Object>) steps;
                typed.accept(proxy);
                return proxy;
            }
            if (name.equals("requestFactory") && arguments[0] instanceof ClientHttpRequestFactory factory) {
                builder.requestFactory(new LeasedRequestFactory(factory, policy));
                return proxy;
            }
            try {
                Object result = method.invoke(builder, arguments);
                if (result instanceof RestClient.Builder next) {
                    return next == builder ? proxy : around(next, policy);
                }
                return result;
            } catch (InvocationTargetException failure) {
                throw failure.getTargetException();
            }
        }
    }
}
