package dev.lease.vertx;

import dev.lease.Reason;
import dev.lease.Registration;
import io.vertx.core.eventbus.EventBus;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;

/** Takes a cancel straight to the consumers in this process. As a message, it would queue behind their work. */
final class LocalCancels {
    /** Guarded by the class's lock, under which no lease is ended. */
    private static final Map<EventBus, Map<String, List<CancelTable>>> TABLES = new WeakHashMap<>();

    private LocalCancels() {}

    static synchronized Registration add(EventBus bus, String address, CancelTable table) {
        Map<String, List<CancelTable>> byAddress = TABLES.computeIfAbsent(bus, unused -> new HashMap<>());
        byAddress.computeIfAbsent(address, unused -> new ArrayList<>()).add(table);
        return () -> remove(byAddress, address, table);
    }

    static void cancel(EventBus bus, String address, String id, Reason reason) {
        tablesAt(bus, address).forEach(table -> table.cancel(id, reason));
    }

    private static synchronized List<CancelTable> tablesAt(EventBus bus, String address) {
        return List.copyOf(TABLES.getOrDefault(bus, Map.of()).getOrDefault(address, List.of()));
    }

    private static synchronized boolean remove(
            Map<String, List<CancelTable>> byAddress, String address, CancelTable table) {
        List<CancelTable> tables = byAddress.get(address);
        if (tables == null || !tables.remove(table)) {
            return false;
        }
        if (tables.isEmpty()) {
            byAddress.remove(address);
        }
        return true;
    }
}
