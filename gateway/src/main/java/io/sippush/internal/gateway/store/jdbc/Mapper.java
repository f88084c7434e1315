package io.sippush.internal.gateway.store.jdbc;

import java.sql.ResultSet;
import java.sql.SQLException;

/** Reads the current row. */
public interface Mapper<T> {
  T map(ResultSet row) throws SQLException;
}
