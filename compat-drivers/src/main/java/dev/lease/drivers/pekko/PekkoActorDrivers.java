package dev.lease.drivers.pekko;

import static dev.lease.tck.Capability.CHILD_LEASE;
import static dev.lease.tck.Capability.COLD_START;
import static dev.lease.tck.Capability.TIMEOUT;

import dev.lease.Ending;
import dev.lease.Lease;
import dev.lease.pekko.ClassicLeases;
import dev.lease.pekko.LeaseBehaviors;
import dev.lease.pekko.PekkoLeases;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import dev.lease.tck.Work;
import java.time.Duration;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.apache.pekko.actor.AbstractActor;
import org.apache.pekko.actor.Props;
import org.apache.pekko.actor.typed.Behavior;
import org.apache.pekko.actor.typed.PostStop;
import org.apache.pekko.actor.typed.Terminated;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.Behaviors;

/** Actors, and the work that they start. The native cancellation is to stop the actor from outside. */
final class PekkoActorDrivers {

    private PekkoActorDrivers() {}

    private static Behavior<Object> living(Work work) {
        return Behaviors.receive(Object.class)
                .onSignal(PostStop.class, signal -> {
                    work.stop();
                    return Behaviors.same();
                })
                .build();
    }

    static final class PekkoDeferredActorDriver extends PekkoDriver {
        PekkoDeferredActorDriver() {
            super("Pekko deferred actor", Shape.RESOURCE);
        }

        @Override
        Launch prepareIn(PekkoRuntime runtime, Lease lease, Probe probe) {
            Function<Lease, Behavior<Object>> actor = own -> living(probe.begin(own));
            Behavior<Object> deferred = probe.timeout().isPresent()
                    ? LeaseBehaviors.defer(lease, probe.timeout().get(), actor)
                    : LeaseBehaviors.defer(lease, actor);
            return receiver -> runtime.spawnStoppable(deferred);
        }
    }

    static final class PekkoWatchedActorDriver extends PekkoDriver {
        PekkoWatchedActorDriver() {
            super("Pekko bound and watched actor", Shape.RESOURCE);
            lacks("bind is handed an actor that is running", COLD_START, TIMEOUT);
        }

        @Override
        Launch prepareIn(PekkoRuntime runtime, Lease lease, Probe probe) {
            return receiver -> runtime.spawnStoppable(Behaviors.setup(context -> {
                PekkoLeases.bind(lease, runtime.system, context.getSelf());
                return living(probe.begin(PekkoLeases.untilTerminated(lease, runtime.system, context.getSelf())));
            }));
        }
    }

    static final class PekkoClassicActorDriver extends PekkoDriver {
        private static final class Worker extends AbstractActor {
            private final Work work;

            Worker(Work work) {
                this.work = work;
            }

            @Override
            public Receive createReceive() {
                return emptyBehavior();
            }

            @Override
            public void postStop() {
                work.stop();
            }
        }

        PekkoClassicActorDriver() {
            super("Pekko classic actorOf", Shape.RESOURCE);
            lacks("actorOf takes no timeout", TIMEOUT);
        }

        @Override
        Launch prepareIn(PekkoRuntime runtime, Lease lease, Probe probe) {
            Function<Lease, Props> props = own -> Props.create(Worker.class, () -> new Worker(probe.begin(own)));
            return receiver -> runtime.spawnStoppable(Behaviors.setup(context -> {
                var worker = ClassicLeases.actorOf(lease, runtime.system, Adapter.toClassic(context), props, "worker");
                if (context.getChildren().isEmpty()) {
                    return Behaviors.stopped();
                }
                Adapter.watch(context, worker);
                return Behaviors.receive(Object.class)
                        .onSignal(Terminated.class, signal -> Behaviors.stopped())
                        .build();
            }));
        }
    }

    /** The timer is on the kit's clock, which stands still, so it is the last message that shows it has stopped. */
    static final class PekkoTimerDriver extends PekkoDriver {
        PekkoTimerDriver() {
            super("Pekko repeating timer", Shape.RESOURCE);
            lacks("a timer starts no work of its own", COLD_START, CHILD_LEASE, TIMEOUT);
        }

        @Override
        Launch prepareIn(PekkoRuntime runtime, Lease lease, Probe probe) {
            return receiver -> runtime.spawnStoppable(Behaviors.setup(context -> {
                LeaseBehaviors.startTimerWithFixedDelay(lease, context, "tick", Duration.ofDays(365), ending -> ending);
                Work work = probe.begin(lease);
                return Behaviors.receive(Object.class)
                        .onMessage(Ending.class, last -> Behaviors.stopped())
                        .onSignal(PostStop.class, signal -> {
                            work.stop();
                            return Behaviors.same();
                        })
                        .build();
            }));
        }
    }

    static final class PekkoPipeToSelfDriver extends PekkoDriver {
        PekkoPipeToSelfDriver() {
            super("Pekko pipeToSelf", Shape.RESULT);
            allowsEmptyResults();
        }

        @Override
        Launch prepareIn(PekkoRuntime runtime, Lease lease, Probe probe) {
            return receiver -> runtime.spawnStoppable(Behaviors.<Runnable>setup(context -> {
                BiFunction<String, Throwable, Runnable> outcome =
                        (value, error) -> () -> receiver.onOutcome(value, error);
                if (probe.timeout().isPresent()) {
                    LeaseBehaviors.pipeToSelf(
                            lease, probe.timeout().get(), context, probe::future, outcome, probe::discard);
                } else {
                    LeaseBehaviors.pipeToSelf(lease, context, probe::future, outcome, probe::discard);
                }
                return Behaviors.receiveMessage(delivery -> {
                    delivery.run();
                    return Behaviors.stopped();
                });
            }));
        }
    }
}
