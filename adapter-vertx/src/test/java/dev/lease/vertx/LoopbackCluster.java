package dev.lease.vertx;

import static dev.lease.vertx.VertxWaits.get;

import io.vertx.core.Completable;
import io.vertx.core.Vertx;
import io.vertx.core.VertxOptions;
import io.vertx.core.shareddata.AsyncMap;
import io.vertx.core.shareddata.Counter;
import io.vertx.core.shareddata.Lock;
import io.vertx.core.spi.cluster.ClusterManager;
import io.vertx.core.spi.cluster.NodeInfo;
import io.vertx.core.spi.cluster.NodeListener;
import io.vertx.core.spi.cluster.RegistrationInfo;
import io.vertx.core.spi.cluster.RegistrationListener;
import io.vertx.core.spi.cluster.RegistrationUpdateEvent;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;

/** Keeps a cluster's membership in memory. The nodes' event buses are Vert.x's own, and talk over TCP on loopback. */
final class LoopbackCluster {
    private final Map<String, Node> nodes = new ConcurrentHashMap<>();
    private final Map<String, List<RegistrationInfo>> registrations = new ConcurrentHashMap<>();

    Vertx join(VertxOptions options) {
        options.getEventBusOptions()
                .setHost("127.0.0.1")
                .setClusterPublicHost("127.0.0.1")
                .setPort(0);
        return get(Vertx.builder().with(options).withClusterManager(new Node()).buildClustered());
    }

    private synchronized void change(String address, Consumer<List<RegistrationInfo>> change) {
        List<RegistrationInfo> at = registrations.computeIfAbsent(address, unused -> new CopyOnWriteArrayList<>());
        change.accept(at);
        for (Node node : nodes.values()) {
            if (node.listener.wantsUpdatesFor(address)) {
                node.listener.registrationsUpdated(new RegistrationUpdateEvent(address, List.copyOf(at)));
            }
        }
    }

    private final class Node implements ClusterManager {
        private final String id = UUID.randomUUID().toString();
        private volatile NodeInfo info;
        private volatile RegistrationListener listener;

        @Override
        public void init(Vertx vertx) {}

        @Override
        public String getNodeId() {
            return id;
        }

        @Override
        public List<String> getNodes() {
            return List.copyOf(nodes.keySet());
        }

        @Override
        public NodeInfo getNodeInfo() {
            return info;
        }

        @Override
        public void getNodeInfo(String nodeId, Completable<NodeInfo> promise) {
            Node node = nodes.get(nodeId);
            if (node == null) {
                promise.fail("no such node");
            } else {
                promise.succeed(node.info);
            }
        }

        @Override
        public void setNodeInfo(NodeInfo nodeInfo, Completable<Void> promise) {
            info = nodeInfo;
            promise.succeed();
        }

        @Override
        public void join(Completable<Void> promise) {
            nodes.put(id, this);
            promise.succeed();
        }

        @Override
        public void leave(Completable<Void> promise) {
            nodes.remove(id);
            promise.succeed();
        }

        @Override
        public boolean isActive() {
            return nodes.containsKey(id);
        }

        @Override
        public void nodeListener(NodeListener unused) {}

        @Override
        public void registrationListener(RegistrationListener registrationListener) {
            listener = registrationListener;
        }

        @Override
        public void addRegistration(String address, RegistrationInfo registration, Completable<Void> promise) {
            change(address, at -> at.add(registration));
            promise.succeed();
        }

        @Override
        public void removeRegistration(String address, RegistrationInfo registration, Completable<Void> promise) {
            change(address, at -> at.remove(registration));
            promise.succeed();
        }

        @Override
        public void getRegistrations(String address, Completable<List<RegistrationInfo>> promise) {
            promise.succeed(List.copyOf(registrations.getOrDefault(address, List.of())));
        }

        @Override
        public <K, V> Map<K, V> getSyncMap(String name) {
            return new ConcurrentHashMap<>();
        }

        @Override
        public <K, V> void getAsyncMap(String name, Completable<AsyncMap<K, V>> promise) {
            promise.fail("the event bus needs no shared data");
        }

        @Override
        public void getLockWithTimeout(String name, long timeout, Completable<Lock> promise) {
            promise.fail("the event bus needs no locks");
        }

        @Override
        public void getCounter(String name, Completable<Counter> promise) {
            promise.fail("the event bus needs no counters");
        }
    }
}
