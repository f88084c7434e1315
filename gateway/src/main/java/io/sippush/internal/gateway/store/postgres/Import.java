package io.sippush.internal.gateway.store.postgres;

import io.sippush.internal.gateway.access.Crypto;
import io.sippush.internal.gateway.model.Content;
import io.sippush.internal.gateway.store.Contents;
import io.sippush.internal.gateway.store.Lane;
import io.sippush.internal.gateway.store.RegistrationRow;
import io.sippush.internal.gateway.store.Registrations;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.gateway.store.jdbc.Sql;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.security.DigestInputStream;
import java.security.MessageDigest;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Fills an unused database from SQLite, in one transaction. */
public final class Import implements AutoCloseable {
  private static final int PIECE_BYTES = 64 * 1024;
  private static final int PAGE = 1000;
  private static final String TOKEN = "imported-";
  private static final String IN_USE =
      Stream.of("push", "journal", "directory", "roster", "rule", "presence", "registration")
          .map(table -> "EXISTS (SELECT FROM " + table + ")")
          .collect(Collectors.joining(" OR ", "SELECT WHERE ", ""));

  private final Connection connection;
  private final Pipeline sql;

  /** A saved registration, as a cluster keeps it. */
  public record User(RegistrationRow row, List<String> aliases) {}

  private Import(Connection connection) {
    this.connection = connection;
    sql = new Pipeline(connection);
  }

  /** Whether the import that was committed under this token is in the database. */
  public static boolean isIn(DatabaseUrl url, String token) {
    Schema.require(url);
    try (Connection connection = url.source().getConnection()) {
      Pipeline sql = new Pipeline(connection);
      sql.later(Locks.ALONE);
      return sql.exists("SELECT FROM property WHERE name = ?", TOKEN + token);
    } catch (SQLException e) {
      throw new StoreException("cannot connect to " + url + ": " + e.getMessage(), e);
    }
  }

  public static Import begin(DatabaseUrl url) {
    Schema.require(url);
    Import begun;
    try {
      begun = new Import(url.source().getConnection());
    } catch (SQLException e) {
      throw new StoreException("cannot connect to " + url + ": " + e.getMessage(), e);
    }
    try {
      begun.requireUnused(url);
      return begun;
    } catch (RuntimeException e) {
      begun.close();
      throw e;
    }
  }

  private void requireUnused(DatabaseUrl url) {
    sql.later("BEGIN");
    sql.later("SET LOCAL synchronous_commit = on");
    sql.later(Locks.ALONE);
    if (sql.exists("SELECT FROM node WHERE state = 0 AND leased_until > now()")) {
      throw new StoreException("a node is running on " + url + ": stop every node first", null);
    }
    if (sql.exists(IN_USE)) {
      throw new StoreException(
          url + " has data already, and two stores cannot be merged: use an empty database", null);
    }
    // What a node that only started has left.
    sql.update("TRUNCATE property, tally, lane_count");
  }

  /** Copies and verifies the content and every table, and returns the number of rows in each. */
  public Map<String, Long> take(Path sqlite, Contents contents) throws IOException {
    Map<String, Long> counts = new TreeMap<>();
    try (Connection source = DriverManager.getConnection("jdbc:sqlite:" + sqlite.toUri());
        Statement statement = source.createStatement()) {
      try (ResultSet large =
          statement.executeQuery("SELECT file, size, sha1 FROM push WHERE file IS NOT NULL")) {
        while (large.next()) {
          copy(contents.named(large.getString(1), large.getLong(2), large.getString(3)));
          counts.merge("content", 1L, Long::sum);
        }
      }
      try (ResultSet tables =
          statement.executeQuery(
              "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT GLOB 'flyway_*' AND name NOT GLOB 'sqlite_*'")) {
        while (tables.next()) {
          counts.put(tables.getString(1), TableCopy.copy(source, sql, tables.getString(1)));
        }
      }
      return counts;
    } catch (SQLException e) {
      throw new StoreException("cannot read " + sqlite + ": " + e.getMessage(), e);
    }
  }

  private void copy(Content.Large content) throws IOException {
    sql.later("INSERT INTO content (name, size) VALUES (?, ?)", content.name(), content.size());
    try (InputStream in = content.open()) {
      for (long start = 0; start < content.size(); start += PIECE_BYTES) {
        sql.update(
            "INSERT INTO piece (content, start, bytes) VALUES (?, ?, ?)",
            content.name(),
            start,
            in.readNBytes(PIECE_BYTES));
      }
    }
    MessageDigest sha1 = Crypto.digest("SHA-1");
    try (InputStream back =
        new DigestInputStream(
            new PieceStream(
                offset -> ContentPieces.pieceAt(sql, content.name(), offset).orElseThrow(),
                content.size()),
            sha1)) {
      back.transferTo(OutputStream.nullOutputStream());
    }
    if (!HexFormat.of().formatHex(sha1.digest()).equals(content.sha1())) {
      throw new StoreException(
          "the content file "
              + content.name()
              + " is not what was accepted: restore it from a backup",
          null);
    }
  }

  /**
   * Adds what a cluster keeps and one server does not.
   *
   * @param users reads what a bearer saved; empty if it is no registration
   */
  public void adapt(long now, Function<byte[], Optional<User>> users) {
    sql.later("SELECT setval('push_ids', max(id)) FROM push");
    sql.later("SELECT setval('journal_sequence_seq', max(sequence)) FROM journal");
    sql.later("SELECT setval('roster_id_seq', max(id)) FROM roster");
    // An attempt that a crash left is one whose lease has run out.
    sql.later("UPDATE delivery SET leased_until = now() WHERE phase = 3");
    sql.later(
        "INSERT INTO lane SELECT recipient, null, 2, 0, priority, 0 FROM delivery WHERE phase = 3 ON CONFLICT DO NOTHING");
    // Absent users may have returned meanwhile; as after a restart, 1,000 are tried each second.
    sql.later(
        "UPDATE lane SET due = ? + turn FROM (SELECT recipient, row_number() OVER () AS turn FROM lane WHERE stage = 4) AS held WHERE lane.recipient = held.recipient",
        now);
    sql.later(
        """
        UPDATE backlog SET (high, medium, low, ready) = (
          SELECT count(*) FILTER (WHERE stage = 1 AND priority = 0), count(*) FILTER (WHERE stage = 1 AND priority = 1),
            count(*) FILTER (WHERE stage = 1 AND priority = 2), coalesce(sum(least(waiting, ?)), 0)
          FROM lane WHERE stage IN (1, 2))""",
        Lane.MOST_READY);
    for (String after = ""; after != null; ) {
      after = adaptPresence(after, users);
    }
    sql.update("ANALYZE");
  }

  private @Nullable String adaptPresence(String after, Function<byte[], Optional<User>> users) {
    List<Map.Entry<String, Optional<User>>> page =
        sql.list(
            "SELECT name, saved FROM presence WHERE name > ? ORDER BY name LIMIT ?",
            row -> Map.entry(row.getString(1), users.apply(row.getBytes(2))),
            after,
            PAGE);
    List<User> found = page.stream().flatMap(entry -> entry.getValue().stream()).toList();
    Map<String, String> aliases = new HashMap<>();
    found.forEach(
        user -> user.aliases().forEach(alias -> aliases.put(alias, user.row().identity())));
    // An identity that was saved both as a user and as an alias stays a user.
    aliases
        .keySet()
        .removeAll(
            Set.copyOf(
                sql.list(
                    "SELECT alias FROM identity WHERE alias = ANY (?)",
                    row -> row.getString(1),
                    Sql.texts(aliases.keySet().stream()))));
    found.forEach(user -> aliases.put(user.row().identity(), user.row().identity()));
    Registrations registrations = new PostgresRegistrations(sql);
    registrations.insert(found.stream().map(User::row).toList());
    registrations.deleteAliases(aliases.keySet());
    registrations.insertAliases(aliases);
    sql.later(
        "DELETE FROM presence WHERE name = ANY (?)",
        Sql.texts(
            page.stream().filter(entry -> entry.getValue().isPresent()).map(Map.Entry::getKey)));
    return page.size() < PAGE ? null : page.get(PAGE - 1).getKey();
  }

  public void commit(String token) {
    try {
      sql.later("INSERT INTO property VALUES (?, '')", TOKEN + token);
      sql.update("COMMIT");
    } catch (StoreException e) {
      throw new StoreException(
          "the commit was not confirmed (" + e.getMessage() + "). Run migrate again.", e);
    }
  }

  /** Undoes whatever was not committed. */
  @Override
  public void close() {
    try {
      connection.close();
    } catch (SQLException e) {
      throw new StoreException("cannot close the connection: " + e.getMessage(), e);
    }
  }
}
