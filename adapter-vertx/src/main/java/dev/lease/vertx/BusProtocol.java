package dev.lease.vertx;

import dev.lease.Reason;
import io.vertx.core.eventbus.DeliveryOptions;
import io.vertx.core.eventbus.EventBus;
import io.vertx.core.eventbus.Message;
import java.util.HexFormat;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** How a cancellation crosses the event bus. Other releases read this form, so it can be added to but not changed. */
final class BusProtocol {
    static final String ID_HEADER = "lease-id";
    static final String MALFORMED_ID =
            "malformed " + ID_HEADER + " header: expected 1 to 64 ASCII letters, digits, hyphens or underscores";

    private static final String CANCEL_ADDRESS_PREFIX = "__lease.cancel.";
    private static final String REASON_HEADER = "lease-reason";
    private static final String TIMED_OUT = "timed-out";
    private static final Pattern ID = Pattern.compile("[A-Za-z0-9_-]{1,64}");

    private BusProtocol() {}

    /** Unique, not secret. A {@code SecureRandom} could block the event loop. */
    static String newId() {
        ThreadLocalRandom random = ThreadLocalRandom.current();
        return HexFormat.of().toHexDigits(random.nextLong()) + HexFormat.of().toHexDigits(random.nextLong());
    }

    static boolean isId(String text) {
        return ID.matcher(text).matches();
    }

    static String cancelAddress(String address) {
        return CANCEL_ADDRESS_PREFIX + address;
    }

    /** Publishes, because the caller cannot know which of the address's consumers has the request. */
    static void publishCancel(EventBus bus, String address, String id, boolean timedOut, boolean localOnly) {
        DeliveryOptions options = new DeliveryOptions().setLocalOnly(localOnly);
        if (timedOut) {
            options.addHeader(REASON_HEADER, TIMED_OUT);
        }
        bus.publish(cancelAddress(address), id, options);
    }

    /** Returns the id that a cancel message names, or null if it is not in a form that this release knows. */
    static @Nullable String cancelledId(Message<?> cancel) {
        return cancel.body() instanceof String id && isId(id) ? id : null;
    }

    static Reason reasonOf(Message<?> cancel) {
        return TIMED_OUT.equals(cancel.headers().get(REASON_HEADER)) ? Reason.TIMED_OUT : Reason.CANCELLED;
    }
}
