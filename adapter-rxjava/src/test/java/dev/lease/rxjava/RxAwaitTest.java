package dev.lease.rxjava;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import dev.lease.CancellableLease;
import dev.lease.Lease;
import dev.lease.LeaseCancelledException;
import dev.lease.tck.LeaseExtension;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.Scheduler;
import io.reactivex.rxjava3.core.Single;
import io.reactivex.rxjava3.plugins.RxJavaPlugins;
import io.reactivex.rxjava3.schedulers.Schedulers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;

@ExtendWith(LeaseExtension.class)
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class RxAwaitTest {
    @RegisterExtension
    final GlobalErrors globalErrors = new GlobalErrors();

    private final Deaf<String> source = new Deaf<>();

    @Test
    void returnsWhatEachTypeGives(Lease lease) throws Exception {
        AtomicInteger runs = new AtomicInteger();

        assertEquals("a", RxLeases.await(lease, Single.just("a").subscribeOn(Schedulers.io())));
        assertEquals(Optional.of("a"), RxLeases.await(lease, Maybe.just("a")));
        assertEquals(Optional.empty(), RxLeases.await(lease, Maybe.empty()));
        RxLeases.await(lease, Completable.fromAction(runs::incrementAndGet));
        assertEquals(1, runs.get());
    }

    @Test
    void wrapsOnlyACheckedFailure(Lease lease) {
        IOException checked = new IOException();

        assertThrows(ArithmeticException.class, () -> RxLeases.await(lease, Single.error(new ArithmeticException())));
        assertSame(
                checked,
                assertThrows(CompletionException.class, () -> RxLeases.await(lease, Completable.error(checked)))
                        .getCause());
    }

    @Test
    void theEndDisposesOfTheSourceAndALateValueIsDiscarded(CancellableLease lease) {
        List<String> discarded = new ArrayList<>();
        Single<String> ending = source.single().doOnSubscribe(handle -> lease.cancel());

        assertThrows(LeaseCancelledException.class, () -> RxLeases.await(lease, ending, discarded::add));
        source.subscriber.onNext("late");

        assertEquals(1, source.cancellations.get());
        assertEquals(List.of("late"), discarded);
    }

    @Test
    void anInterruptDisposesOfTheSourceAndClearsTheFlag(Lease lease) {
        Single<String> interrupting =
                source.single().doOnSubscribe(handle -> Thread.currentThread().interrupt());

        assertThrows(InterruptedException.class, () -> RxLeases.await(lease, interrupting));

        assertFalse(Thread.interrupted());
        assertEquals(1, source.cancellations.get());
        assertTrue(lease.isActive());
    }

    @Test
    void refusesToBlockANonBlockingSchedulersThread(Lease lease) {
        for (Scheduler scheduler : List.of(Schedulers.computation(), Schedulers.single())) {
            Single.fromCallable(() -> RxLeases.await(lease, source.single()))
                    .subscribeOn(scheduler)
                    .test()
                    .awaitDone(30, SECONDS)
                    .assertError(error -> error instanceof IllegalStateException
                            && error.getMessage().contains("non-blocking"));
        }

        assertNull(source.subscriber);
    }

    @Test
    void mayBlockAnIoThread(Lease lease) {
        Single.fromCallable(() -> RxLeases.await(lease, Single.just(1)))
                .subscribeOn(Schedulers.io())
                .test()
                .awaitDone(30, SECONDS)
                .assertResult(1);
    }

    @Test
    void followsTheApplicationsOwnRuleAgainstBlocking(Lease lease) {
        RxJavaPlugins.setFailOnNonBlockingScheduler(true);
        RxJavaPlugins.setOnBeforeBlocking(() -> true);

        assertThrows(IllegalStateException.class, () -> RxLeases.await(lease, Single.just(1)));
    }
}
