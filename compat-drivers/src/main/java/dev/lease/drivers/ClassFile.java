package dev.lease.drivers;

import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * What the head of a class file says, read without loading the class. The format is in chapter 4 of the JVM's
 * specification.
 *
 * @param name the class's binary name
 * @param modifiers its access flags
 * @param superclass its superclass's binary name
 * @param references every class that its constant pool names
 */
record ClassFile(String name, int modifiers, String superclass, List<String> references) {
    private static final int MAGIC_AND_VERSION_BYTES = 8;

    static ClassFile read(byte[] bytes) throws IOException {
        DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes));
        in.skipNBytes(MAGIC_AND_VERSION_BYTES);
        Map<Integer, String> texts = new HashMap<>();
        Map<Integer, Integer> classes = new TreeMap<>();
        int entries = in.readUnsignedShort();
        for (int index = 1; index < entries; index++) {
            int tag = in.readUnsignedByte();
            switch (tag) {
                case 1 -> texts.put(index, in.readUTF());
                case 7 -> classes.put(index, in.readUnsignedShort());
                case 8, 16, 19, 20 -> in.skipNBytes(2);
                case 15 -> in.skipNBytes(3);
                case 3, 4, 9, 10, 11, 12, 17, 18 -> in.skipNBytes(4);
                case 5, 6 -> {
                    in.skipNBytes(8);
                    index++; // a long or a double takes two entries
                }
                default -> throw new IOException("unknown tag " + tag + " in a constant pool");
            }
        }
        Map<Integer, String> names = new TreeMap<>();
        classes.forEach(
                (index, text) -> names.put(index, texts.getOrDefault(text, "").replace('/', '.')));
        int modifiers = in.readUnsignedShort();
        return new ClassFile(
                names.getOrDefault(in.readUnsignedShort(), ""),
                modifiers,
                names.getOrDefault(in.readUnsignedShort(), ""),
                List.copyOf(names.values()));
    }
}
