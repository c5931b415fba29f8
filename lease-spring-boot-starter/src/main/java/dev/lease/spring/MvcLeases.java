package dev.lease.spring;

import dev.lease.Lease;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.TypeMismatchException;
import org.springframework.core.MethodParameter;
import org.springframework.core.Ordered;
import org.springframework.http.converter.HttpMessageConversionException;
import org.springframework.web.bind.support.WebDataBinderFactory;
import org.springframework.web.context.request.NativeWebRequest;
import org.springframework.web.method.support.HandlerMethodArgumentResolver;
import org.springframework.web.method.support.ModelAndViewContainer;
import org.springframework.web.servlet.HandlerExceptionResolver;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.config.annotation.InterceptorRegistry;
import org.springframework.web.servlet.config.annotation.WebMvcConfigurer;
import org.springframework.web.servlet.mvc.support.DefaultHandlerExceptionResolver;
import org.springframework.web.util.WebUtils;

/** Lets a controller take a {@link Lease}, and answers the endings that the application's handlers leave. */
final class MvcLeases implements WebMvcConfigurer {
    @Override
    public void addArgumentResolvers(List<HandlerMethodArgumentResolver> resolvers) {
        resolvers.add(0, new LeaseParameter());
    }

    @Override
    public void addInterceptors(InterceptorRegistry registry) {
        registry.addInterceptor(new ErrorPageReached()).order(Ordered.LOWEST_PRECEDENCE);
    }

    /** MVC's own resolver would answer 400 or 500 for an ending that was met while converting a body or an argument. */
    @Override
    public void extendHandlerExceptionResolvers(List<HandlerExceptionResolver> resolvers) {
        HandlerExceptionResolver endings = new EndingResolver();
        for (int i = 0; i < resolvers.size(); i++) {
            if (resolvers.get(i) instanceof DefaultHandlerExceptionResolver) {
                resolvers.add(
                        i,
                        (request, response, handler, failure) -> failure instanceof HttpMessageConversionException
                                        || failure instanceof TypeMismatchException
                                ? endings.resolveException(request, response, handler, failure)
                                : null);
                return;
            }
        }
    }

    /** As a bean with no order it comes after all of the application's. */
    static final class EndingResolver implements HandlerExceptionResolver {
        @Override
        public @Nullable ModelAndView resolveException(
                HttpServletRequest request, HttpServletResponse response, @Nullable Object handler, Exception failure) {
            try {
                return ServletExchange.answer(failure, request, response) ? new ModelAndView() : null;
            } catch (IOException clientGone) {
                return null;
            }
        }
    }

    private static final class ErrorPageReached implements HandlerInterceptor {
        @Override
        public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler) {
            ErrorPageResponse page = WebUtils.getNativeResponse(response, ErrorPageResponse.class);
            if (page != null) {
                page.reached();
            }
            return true;
        }
    }

    private static final class LeaseParameter implements HandlerMethodArgumentResolver {
        @Override
        public boolean supportsParameter(MethodParameter parameter) {
            return parameter.getParameterType() == Lease.class;
        }

        @Override
        public Lease resolveArgument(
                MethodParameter parameter,
                @Nullable ModelAndViewContainer container,
                NativeWebRequest request,
                @Nullable WebDataBinderFactory binders) {
            return Lease.current();
        }
    }
}
