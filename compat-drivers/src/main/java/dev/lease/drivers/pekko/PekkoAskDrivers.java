package dev.lease.drivers.pekko;

import static dev.lease.tck.Capability.LATE_ERRORS;
import static dev.lease.tck.Capability.STOP_SIGNAL;

import dev.lease.Lease;
import dev.lease.jdk.LeaseFutures;
import dev.lease.pekko.ClassicLeases;
import dev.lease.pekko.PekkoLeases;
import dev.lease.tck.Driver;
import dev.lease.tck.Launch;
import dev.lease.tck.Probe;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.pekko.actor.AbstractActor;
import org.apache.pekko.actor.Props;
import org.apache.pekko.actor.Status;
import org.apache.pekko.actor.typed.ActorRef;
import org.apache.pekko.actor.typed.javadsl.Adapter;
import org.apache.pekko.actor.typed.javadsl.Behaviors;
import org.apache.pekko.pattern.StatusReply;

/** Asks, typed and classic. */
final class PekkoAskDrivers {
    /** Lets a null value be a message. */
    private record Answer(String value) {}

    private PekkoAskDrivers() {}

    private static Consumer<Object> discarding(Probe probe) {
        return late -> probe.discard(((Answer) late).value());
    }

    /** Gives an ask with a discard hook the probe's timeout, if it has one. */
    static <R> CompletableFuture<R> within(
            Lease lease, Probe probe, Consumer<? super R> discard, Function<Lease, CompletableFuture<R>> ask) {
        return probe.timeout().isPresent()
                ? LeaseFutures.<R>defer(lease, probe.timeout().get(), ask, discard)
                : ask.apply(lease);
    }

    abstract static class AskDriver extends Driver {
        AskDriver(String name) {
            super(name, Shape.RESULT);
            lacks("an actor learns of the end from the lease in its message", STOP_SIGNAL);
            lacks("a late error is a message, and goes to dead letters", LATE_ERRORS);
        }

        /** Starts the actor to be asked, and returns the means to ask it. */
        abstract BiFunction<Lease, Probe, CompletableFuture<?>> askerIn(PekkoRuntime runtime);

        private final BiFunction<Lease, Probe, CompletableFuture<?>> shared = askerIn(PekkoRuntime.SHARED);

        @Override
        protected Launch prepare(Lease lease, Probe probe) {
            return launch(shared, lease, probe);
        }

        @Override
        protected Optional<Launch> prepareForShutdown(Lease lease, Probe probe) {
            return PekkoRuntime.terminating(runtime -> launch(askerIn(runtime), lease, probe));
        }

        private static Launch launch(BiFunction<Lease, Probe, CompletableFuture<?>> asker, Lease lease, Probe probe) {
            return receiver -> {
                CompletableFuture<?> reply = asker.apply(lease, probe);
                var unused = reply.whenComplete(
                        (answer, error) -> receiver.onOutcome(error == null ? ((Answer) answer).value() : null, error));
                return () -> reply.cancel(true);
            };
        }
    }

    static final class PekkoTypedAskDriver extends AskDriver {
        private record Question(Probe probe, Lease lease, ActorRef<StatusReply<Answer>> replyTo) {
            void answer() {
                probe.begin(lease)
                        .reportTo(
                                value -> replyTo.tell(StatusReply.success(new Answer(value))),
                                error -> replyTo.tell(StatusReply.error(error)));
            }
        }

        PekkoTypedAskDriver() {
            super("Pekko typed ask");
        }

        @Override
        BiFunction<Lease, Probe, CompletableFuture<?>> askerIn(PekkoRuntime runtime) {
            ActorRef<Question> actor = runtime.spawn(Behaviors.<Question>receiveMessage(question -> {
                        question.answer();
                        return Behaviors.same();
                    }))
                    .join();
            return (lease, probe) -> {
                BiFunction<Lease, ActorRef<StatusReply<Answer>>, Question> question =
                        (child, replyTo) -> new Question(probe, child, replyTo);
                return within(
                        lease,
                        probe,
                        discarding(probe),
                        own -> PekkoLeases.askWithStatus(own, runtime.system, actor, question, discarding(probe)));
            };
        }
    }

    static final class PekkoClassicAskDriver extends AskDriver {
        private record Request(Probe probe, Lease lease) {}

        private static final class Answerer extends AbstractActor {
            @Override
            public Receive createReceive() {
                return receiveBuilder().match(Request.class, this::answer).build();
            }

            private void answer(Request request) {
                var asker = getSender();
                request.probe()
                        .begin(request.lease())
                        .reportTo(
                                value -> asker.tell(new Answer(value), null),
                                error -> asker.tell(new Status.Failure(error), null));
            }
        }

        PekkoClassicAskDriver() {
            super("Pekko classic ask");
        }

        @Override
        BiFunction<Lease, Probe, CompletableFuture<?>> askerIn(PekkoRuntime runtime) {
            CompletableFuture<org.apache.pekko.actor.ActorRef> created = new CompletableFuture<>();
            var unused = runtime.spawn(Behaviors.setup(context -> {
                created.complete(Adapter.actorOf(context, Props.create(Answerer.class, Answerer::new)));
                return Behaviors.empty();
            }));
            var actor = created.join();
            return (lease, probe) -> within(
                    lease,
                    probe,
                    discarding(probe),
                    own -> ClassicLeases.ask(
                            own, runtime.system, actor, child -> new Request(probe, child), discarding(probe)));
        }
    }
}
