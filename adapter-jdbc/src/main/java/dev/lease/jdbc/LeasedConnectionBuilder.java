package dev.lease.jdbc;

import java.sql.Connection;
import java.sql.ConnectionBuilder;
import java.sql.SQLException;
import java.sql.ShardingKey;

/** JDBC's other way to ask for a connection. */
final class LeasedConnectionBuilder implements ConnectionBuilder {
    private ConnectionBuilder target;

    LeasedConnectionBuilder(ConnectionBuilder target) {
        this.target = target;
    }

    @Override
    public ConnectionBuilder user(String username) {
        target = target.user(username);
        return this;
    }

    @Override
    public ConnectionBuilder password(String password) {
        target = target.password(password);
        return this;
    }

    @Override
    public ConnectionBuilder shardingKey(ShardingKey key) {
        target = target.shardingKey(key);
        return this;
    }

    @Override
    public ConnectionBuilder superShardingKey(ShardingKey key) {
        target = target.superShardingKey(key);
        return this;
    }

    @Override
    public Connection build() throws SQLException {
        return Borrowing.borrow(target::build);
    }
}
