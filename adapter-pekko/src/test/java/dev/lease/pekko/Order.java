package dev.lease.pekko;

/** A user's message with a lease nested in it. It is no record, since Jackson before 2.12 cannot read those. */
public final class Order {
    public final String item;
    public final RemoteLease lease;

    public Order(String item, RemoteLease lease) {
        this.item = item;
        this.lease = lease;
    }
}
