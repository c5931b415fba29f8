package dev.lease.micrometer;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import io.opentelemetry.api.trace.Span;
import io.opentelemetry.api.trace.Tracer;
import io.opentelemetry.context.Scope;
import io.opentelemetry.sdk.testing.exporter.InMemorySpanExporter;
import io.opentelemetry.sdk.trace.SdkTracerProvider;
import io.opentelemetry.sdk.trace.data.SpanData;
import io.opentelemetry.sdk.trace.export.SimpleSpanProcessor;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/** Logback and the OpenTelemetry SDK, both writing to memory. */
final class Telemetry implements AutoCloseable {
    /** The MDC of a log line, and the parent of a span. */
    record Seen(Map<String, String> mdc, String parentSpanId) {
        static final Seen NOTHING =
                new Seen(Map.of(), Span.getInvalid().getSpanContext().getSpanId());
    }

    final Logger log = (Logger) LoggerFactory.getLogger("telemetry");

    private final InMemorySpanExporter spans = InMemorySpanExporter.create();
    private final SdkTracerProvider provider = SdkTracerProvider.builder()
            .addSpanProcessor(SimpleSpanProcessor.create(spans))
            .build();
    private final Map<String, Map<String, String>> lines = new ConcurrentHashMap<>();

    final Tracer tracer = provider.get("test");

    Telemetry() {
        AppenderBase<ILoggingEvent> appender = new AppenderBase<>() {
            @Override
            protected void append(ILoggingEvent event) {
                lines.put(event.getFormattedMessage(), Map.copyOf(event.getMDCPropertyMap()));
            }
        };
        appender.start();
        log.setAdditive(false);
        log.addAppender(appender);
    }

    /** Logs a line and makes a span under one name, as any work would, and returns the name. */
    String emit(String name) {
        log.info(name);
        tracer.spanBuilder(name).startSpan().end();
        return name;
    }

    Map<String, String> mdcOf(String line) {
        return lines.get(line);
    }

    Seen seenBy(String name) {
        SpanData span = spans.getFinishedSpanItems().stream()
                .filter(finished -> finished.getName().equals(name))
                .findFirst()
                .orElseThrow();
        return new Seen(mdcOf(name), span.getParentSpanId());
    }

    /** Runs a block in a span and with an MDC, and first emits under the given name. */
    <T> T inRequest(String name, Supplier<T> block) {
        Span span = tracer.spanBuilder("request " + name).startSpan();
        try (Scope scope = span.makeCurrent();
                MDC.MDCCloseable id = MDC.putCloseable("request " + name, "42")) {
            emit(name);
            return block.get();
        } finally {
            span.end();
        }
    }

    @Override
    public void close() {
        log.detachAndStopAllAppenders();
        provider.close();
    }
}
