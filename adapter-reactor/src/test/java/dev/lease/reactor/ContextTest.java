package dev.lease.reactor;

import static dev.lease.reactor.ReactorLeases.bind;
import static dev.lease.reactor.ReactorLeases.deferFlux;
import static dev.lease.reactor.ReactorLeases.deferMono;
import static dev.lease.reactor.ReactorLeases.leaseOf;
import static dev.lease.reactor.Subscribers.itemsOf;
import static dev.lease.reactor.Subscribers.subscribe;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertSame;

import dev.lease.Key;
import dev.lease.Lease;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

@ExtendWith({LeaseExtension.class, GlobalHooks.class})
class ContextTest {
    private static final Key<String> USER = Key.named("user");
    private static final Mono<Lease> CONTEXTS_LEASE = Mono.deferContextual(context -> Mono.just(leaseOf(context)));

    @ParameterizedTest
    @EnumSource
    void theSourceSeesTheSubscribersContextAndTheLease(Shape shape, Lease root) {
        Mono<String> source = Mono.deferContextual(context -> Mono.just(
                context.get("trace") + " for " + leaseOf(context).value(USER).orElseThrow()));
        Flux<String> bound = Flux.from(shape.apply(root.withValue(USER, "ada"), source));
        assertEquals("t1 for ada", bound.contextWrite(Context.of("trace", "t1")).blockLast());
    }

    @Test
    void theNearestBindingWinsAndNoneMeansTheBackground(Lease outer) {
        Lease inner = outer.detached();
        assertSame(inner, bind(outer, bind(inner, CONTEXTS_LEASE)).block());
        assertSame(
                outer,
                bind(outer, bind(inner, Mono.empty()).then(CONTEXTS_LEASE)).block());
        assertSame(Lease.background(), CONTEXTS_LEASE.block());
    }

    @Test
    void aDeferWithoutAParentTakesItFromTheContext(Lease root) {
        Lease parent = root.withValue(USER, "ada").withTimeout(Duration.ofSeconds(5));
        Function<Lease, String> describe = lease -> lease.value(USER).orElseThrow()
                + lease.remaining().orElseThrow().toSeconds();
        Flux<String> all = Flux.concat(
                deferMono(lease -> Mono.just(describe.apply(lease))),
                deferMono(Duration.ofSeconds(2), lease -> Mono.just(describe.apply(lease))),
                deferFlux(lease -> Flux.just(describe.apply(lease))),
                deferFlux(Duration.ofSeconds(3), lease -> Flux.just(describe.apply(lease))));
        List<String> expected = List.of("ada5", "ada2", "ada5", "ada3");
        assertEquals(expected, itemsOf(subscribe(bind(parent, all))));
        assertEquals(expected, itemsOf(subscribe(all.contextWrite(Context.of(Lease.class, parent)))));
    }

    @Test
    void bindingAgainRestoresTheLeaseBehindAForeignSubscriber(Lease lease) {
        assertSame(
                Lease.background(),
                bind(lease, Mono.fromFuture(CONTEXTS_LEASE::toFuture)).block());
        assertSame(
                lease,
                bind(lease, Mono.fromFuture(() -> bind(lease, CONTEXTS_LEASE).toFuture()))
                        .block());
    }
}
