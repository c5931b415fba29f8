package dev.lease.spi;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Heap;
import dev.lease.HookedClock;
import dev.lease.Lease;
import dev.lease.Registration;
import dev.lease.Threads;
import dev.lease.fixtures.ReportedErrors;
import dev.lease.fixtures.Waits;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** An outer binding whose stop action cancels an inner one, as a runtime's operators between them would. */
@ExtendWith(ReportedErrors.class)
class NestedBindingsTest {
    private static final Duration SECOND = ofSeconds(1);

    private final HookedClock clock = new HookedClock();
    private final CancellableLease top = Lease.background(clock).withTimeout(SECOND);
    private final List<String> log = new CopyOnWriteArrayList<>();
    private final CountDownLatch entered = new CountDownLatch(1);
    private final CountDownLatch release = new CountDownLatch(1);

    enum Relation {
        SAME,
        INNER_ABOVE,
        INNER_BELOW,
        COUSINS,
        FAR_APART;

        Lease outer(Lease top) {
            return switch (this) {
                case SAME, INNER_BELOW -> top;
                case INNER_ABOVE, COUSINS -> top.withCancel().withCancel();
                case FAR_APART ->
                    Stream.iterate(top, Lease::withCancel).skip(200).findFirst().orElseThrow();
            };
        }

        Lease inner(Lease top) {
            return this == INNER_BELOW || this == COUSINS ? top.withCancel() : top;
        }
    }

    private Binding started(String name, Lease lease) {
        Binding binding = Binding.observing(lease, ended -> log.add(name + " failed"));
        binding.start();
        return binding;
    }

    private Binding nest(Relation relation) {
        Binding outer = started("outer", relation.outer(top));
        Binding inner = started("inner", relation.inner(top));
        outer.onStop(inner::cancel);
        return inner;
    }

    private void block() {
        entered.countDown();
        Waits.pass(release);
    }

    @ParameterizedTest
    @EnumSource
    void onlyTheOuterHearsOfACancel(Relation relation) {
        nest(relation);
        top.cancel();
        assertEquals(List.of("outer failed"), log);
    }

    @ParameterizedTest
    @EnumSource
    void onlyTheOuterHearsOfADeadlineThatTheInnerNoticesBeforeAnyTimer(Relation relation) {
        Binding inner = nest(relation);
        clock.pass(SECOND);
        assertFalse(inner.finish());
        assertEquals(List.of("outer failed"), log);
        assertEquals(0, clock.pendingTimers());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anInnerThatIsCancelledInTheMiddleOfFinishingIsNotFailed(boolean owning) {
        Binding inner = owning
                ? Binding.owning(top.withCancel(), ended -> log.add("inner failed"))
                : Binding.observing(top, ended -> log.add("inner failed"));
        inner.start();
        started("outer", top).onStop(() -> log.add("cancel won: " + inner.cancel()));
        clock.beforeNextRead(() -> {
            clock.pass(SECOND);
            clock.fireTimers();
        });
        assertFalse(inner.finish());
        assertEquals(List.of("cancel won: true", "outer failed"), log);
    }

    @Test
    void aCancelLosesToTheCloseWithWhichTheWorkWins() {
        CancellableLease own = top.withCancel();
        Binding binding = Binding.owning(own, ended -> log.add("failed"));
        binding.start();
        own.onEnd(ending -> log.add("cancel won: " + binding.cancel()));
        assertTrue(binding.finish());
        assertEquals(List.of("cancel won: false"), log);
    }

    @ParameterizedTest
    @EnumSource
    void anInnerThatStartsAfterTheDeadlineIsCancelledAndNotFailed(Relation relation) {
        Binding outer = started("outer", relation.outer(top));
        Binding inner = Binding.observing(relation.inner(top), ended -> log.add("inner failed"));
        outer.onStop(inner::cancel);
        clock.pass(SECOND);
        assertFalse(inner.start());
        assertEquals(List.of("outer failed"), log);
    }

    @Test
    void everyBindingIsMarkedBeforeAnyIsStoppedAndStoppedBeforeAnyListenerRuns() {
        top.onEnd(ending -> log.add("listener"));
        Binding first = started("first", top);
        Binding second = started("second", top.withCancel());
        first.onStop(() -> log.add("first stopped, second open: " + second.isOpen()));
        second.onStop(() -> log.add("second stopped"));
        top.cancel();
        assertEquals(
                List.of(
                        "first stopped, second open: false",
                        "second stopped",
                        "listener",
                        "first failed",
                        "second failed"),
                log);
    }

    @Test
    void aThreadThatNoticesADeadlineRunsNeitherListenersNorOtherConsumers() {
        top.onEnd(ending -> log.add("listener"));
        started("other", top.withCancel());
        Binding own = started("own", top.withCancel());
        clock.pass(SECOND);
        assertFalse(own.check());
        assertEquals(List.of("own failed"), log);
        clock.fireTimers();
        assertEquals(List.of("own failed", "listener", "other failed"), log);
        assertEquals(0, clock.pendingTimers());
    }

    @Test
    void theTimerGoesOnWhileTheConsumerOfTheThreadThatNoticedIsBlocked() throws Exception {
        Binding own = Binding.observing(top, ended -> block());
        own.start();
        top.onEnd(ending -> log.add("listener"));
        clock.pass(SECOND);
        Threads.Running<Boolean> noticer = Threads.start(own::check);
        Waits.pass(entered);
        clock.fireTimers();
        assertEquals(List.of("listener"), log);
        release.countDown();
        assertFalse(noticer.result());
    }

    @Test
    void anInnerThatKnowsItsEnclosureWaitsForTheStopActionHoweverLongItTakes() throws Exception {
        Binding outer = started("outer", top);
        Binding inner;
        try (Registration scope = outer.enclose()) {
            inner = started("inner", top);
        }
        Binding stranger = started("stranger", top);
        outer.onStop(() -> {
            block();
            inner.cancel();
        });
        Threads.Running<Boolean> canceller = Threads.start(top::cancel);
        Waits.pass(entered);
        assertFalse(inner.finish());
        Waits.until("the stranger is failed", () -> log.contains("stranger failed"));
        assertTrue(inner.isEnclosureStopped());
        assertFalse(stranger.isEnclosureStopped());
        release.countDown();
        assertTrue(canceller.result());
        Waits.until("the outer is failed", () -> log.contains("outer failed"));
        assertEquals(List.of("stranger failed", "outer failed"), log);
    }

    @Test
    void anInnerThatTheCancelDoesNotReachIsFailedToo() {
        Binding outer = started("outer", top.withCancel());
        Binding inner = Binding.observing(top, ended -> log.add("inner failed"));
        inner.nestIn(outer);
        inner.start();
        inner.onStop(() -> log.add("inner stopped"));
        outer.onStop(() -> log.add("outer stopped"));
        top.cancel();
        assertEquals(List.of("outer stopped", "inner stopped"), log.subList(0, 2));
        assertEquals(Set.of("outer failed", "inner failed"), Set.copyOf(log.subList(2, 4)));
    }

    @Test
    void aBlockedConsumerHoldsUpNoOtherRequest() throws Exception {
        Binding.observing(top, ended -> block()).start();
        Binding noticing = started("noticing", top.withCancel());
        started("idle", top.withCancel());
        Threads.Running<Boolean> canceller = Threads.start(top::cancel);
        Waits.pass(entered);
        canceller.parked();
        assertFalse(noticing.finish());
        assertFalse(noticing.hasConsumer(), "it was left waiting"); // a timer's thread may be the one to tell it
        started("new", top.withCancel());
        assertTrue(log.contains("new failed"), log.toString());
        Waits.until("the others are failed", () -> log.containsAll(List.of("noticing failed", "idle failed")));
        release.countDown();
        assertTrue(canceller.result());
        assertEquals(3, log.size());
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3})
    void aWaitForACancelOutlivesAFullHeap(int failingLook) {
        AtomicInteger looks = new AtomicInteger();
        Binding binding = Binding.observing(top, ended -> entered.countDown());
        binding.within(() -> {
            if (looks.incrementAndGet() == failingLook) {
                throw new OutOfMemoryError("forced");
            }
            return Pipeline.Downstream.CANCELLING;
        });
        binding.start();
        top.cancel();
        Waits.pass(entered);
        assertTrue(looks.get() > failingLook);
    }

    @Test
    void theEchoOfAStopActionIsNotACancel() {
        Binding binding = started("only", top);
        binding.onStop(() -> log.add("cancel " + binding.cancel() + ", finish " + binding.finish()));
        top.cancel();
        assertEquals(List.of("cancel false, finish false", "only failed"), log);
    }

    @Test
    void aWaitThatTimesItselfReturnsWithTheBindingsMarked() throws Exception {
        for (int round = 0; round < 200; round++) {
            try (CancellableLease request = Lease.background().withTimeout(ofMillis(1))) {
                Binding outer = started("outer", request);
                request.await();
                assertFalse(outer.isOpen(), "in round " + round);
            }
        }
    }

    @Test
    void sharedWorkKeepsNothingOfTheBindingThatFirstEnclosedIt() {
        Binding shared = Binding.observing(top, ended -> {});
        WeakReference<Lease> caller = encloseAndFinish(shared);
        Heap.assertCollected(caller);
        assertTrue(shared.finish());
    }

    private WeakReference<Lease> encloseAndFinish(Binding shared) {
        Lease caller = top.withCancel();
        Binding outer = Binding.observing(caller, ended -> log.add(caller.toString()));
        outer.start();
        try (Registration scope = outer.enclose()) {
            shared.start();
        }
        assertTrue(outer.finish());
        return new WeakReference<>(caller);
    }
}
