package dev.lease.internal.tree;

import org.jspecify.annotations.Nullable;

/** A member of an {@link EntryList}: a listener, or the link from a child's watch. The list's lock guards the links. */
class Entry {
    /** The list that this entry was added to. Null before that, and once it is known to have left. */
    @Nullable
    EntryList list;

    @Nullable
    Entry previous;

    @Nullable
    Entry next;

    /** The child's watch that this entry stands for, if it is a link. */
    @Nullable
    Watch child() {
        return null;
    }

    /** Leaves the list. Returns false if this entry is in none, or a sweep has taken the list. */
    final boolean leave() {
        EntryList holder = list;
        return holder != null && holder.remove(this);
    }
}
