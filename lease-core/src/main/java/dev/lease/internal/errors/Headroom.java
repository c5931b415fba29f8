package dev.lease.internal.errors;

/**
 * Says whether there is heap and stack to spare. A class whose initializer runs out of either is unusable for good, so
 * after such an error this library asks before it touches a part of the JDK that the application may yet need.
 */
public final class Headroom {
    private static final int BYTES = 256 * 1024;
    private static final int FRAMES = 1000;

    private Headroom() {}

    /** {@return whether a fair amount of both could be had just now} */
    public static boolean exists() {
        return exists(BYTES);
    }

    /** {@return whether a fair amount of stack could be had just now} */
    static boolean existsOnStack() {
        return exists(0);
    }

    private static boolean exists(int bytes) {
        try {
            return descend(FRAMES, new byte[bytes]) > 0;
        } catch (VirtualMachineError exhausted) {
            return false;
        }
    }

    private static int descend(int frames, byte[] ballast) {
        return frames == 0 ? ballast.length : 1 + descend(frames - 1, ballast);
    }
}
