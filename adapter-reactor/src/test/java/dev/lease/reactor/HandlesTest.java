package dev.lease.reactor;

import static dev.lease.reactor.ReactorLeases.asDisposable;
import static dev.lease.reactor.ReactorLeases.cancelOnEnd;
import static dev.lease.reactor.ReactorLeases.disposeOnEnd;
import static dev.lease.reactor.ReactorLeases.done;
import static dev.lease.reactor.ReactorLeases.sleep;
import static dev.lease.reactor.Subscribers.assertEndedBy;
import static dev.lease.reactor.Subscribers.itemsOf;
import static dev.lease.reactor.Subscribers.subscribe;
import static dev.lease.reactor.Subscribers.subscribeWithoutDemand;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.ManualClock;
import dev.lease.Reason;
import dev.lease.diagnostics.LeaseTree;
import dev.lease.tck.LeaseExtension;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.test.publisher.PublisherProbe;

@ExtendWith({LeaseExtension.class, GlobalHooks.class})
class HandlesTest {

    @Test
    void theEndDisposesWhatWasNotWithdrawn(CancellableLease lease) {
        Disposable kept = Disposables.single();
        Disposable withdrawn = Disposables.single();
        disposeOnEnd(lease, kept);
        assertTrue(disposeOnEnd(lease, withdrawn).remove());
        assertFalse(kept.isDisposed());
        lease.cancel();
        assertTrue(kept.isDisposed());
        assertFalse(withdrawn.isDisposed());
    }

    @Test
    void theEndCancelsASubscription(CancellableLease lease) {
        PublisherProbe<Object> source = PublisherProbe.of(Flux.never());
        subscribe(source.flux().doOnSubscribe(subscription -> cancelOnEnd(lease, subscription)));
        source.assertWasNotCancelled();
        lease.cancel();
        source.assertWasCancelled();
    }

    @Test
    void anOwnerFitsInAComposite(CancellableLease lease) {
        Disposable child = asDisposable(lease.withCancel());
        assertFalse(child.isDisposed());
        Disposables.composite(asDisposable(lease)).dispose();
        assertEquals(Reason.CANCELLED, lease.ending().orElseThrow().reason());
        assertTrue(child.isDisposed());
    }

    @Test
    void doneEmitsTheEndingOnDemand(CancellableLease lease) {
        var eager = subscribe(done(lease));
        var lazy = subscribeWithoutDemand(done(lease));
        lease.cancel();
        assertEquals(List.of(lease.ending().orElseThrow()), itemsOf(eager));
        assertFalse(lazy.isTerminated());
        lazy.request(1);
        assertEquals(itemsOf(eager), itemsOf(lazy));
    }

    @Test
    void doneUnregistersOnDispose(Lease lease) {
        Disposable waiting = done(lease).subscribe();
        assertEquals(1, LeaseTree.of(lease).listeners());
        waiting.dispose();
        assertEquals(0, LeaseTree.of(lease).listeners());
    }

    @Test
    void sleepFollowsTheLeasesClockAndItsEnd(Lease root, ManualClock clock) {
        Lease lease = root.withTimeout(Duration.ofSeconds(2));
        assertTrue(subscribe(sleep(lease, Duration.ofSeconds(-1))).isTerminatedComplete());
        var brief = subscribe(sleep(lease, Duration.ofSeconds(1)));
        var endless = subscribe(sleep(lease, Duration.ofSeconds(Long.MAX_VALUE)));
        clock.advance(Duration.ofMillis(999));
        assertFalse(brief.isTerminated());
        clock.advance(Duration.ofSeconds(2));
        assertTrue(brief.isTerminatedComplete());
        assertEndedBy(lease, endless);
    }
}
