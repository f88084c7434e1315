package io.sippush.internal.gateway;

import io.sippush.internal.gateway.store.SharedStore;
import io.sippush.internal.gateway.store.Store;
import io.sippush.internal.gateway.store.StoreException;
import io.sippush.internal.gateway.store.postgres.ClusterSettings;
import io.sippush.internal.gateway.store.postgres.DatabaseUrl;
import io.sippush.internal.gateway.store.postgres.PostgresStore;
import io.sippush.internal.gateway.testing.Postgres;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/** A database for the gateways of one test. Leases run out only when the test says so. */
final class OnPostgres {
  private static final Postgres SERVER = Postgres.shared();
  private static final String MIGRATED = SERVER.newDatabase();

  static {
    open(MIGRATED, ClusterSettings.DEFAULT_LEASE).close();
  }

  private final String database = SERVER.copyOf(MIGRATED);

  private final AtomicBoolean losing = new AtomicBoolean();

  private static SharedStore open(String database, Duration lease) {
    return PostgresStore.open(
        new ClusterSettings(DatabaseUrl.parse(SERVER.url(database)), "node", lease));
  }

  /** A node's store, which does not wait to have been up for a while before it seizes. */
  Store open(Duration lease) {
    SharedStore store = open(database, lease);
    return (Store)
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {SharedStore.class},
            (proxy, method, arguments) -> {
              try {
                Object result =
                    method.getName().equals("maySeize") ? true : method.invoke(store, arguments);
                if (method.getName().equals("turn")
                    && losing.get()
                    && !query("SELECT push FROM delivery WHERE phase = 3").isEmpty()
                    && store.nodeId() == firstNode()
                    && losing.getAndSet(false)) {
                  throw new StoreException("the connection broke", null);
                }
                return result;
              } catch (InvocationTargetException e) {
                throw e.getCause();
              }
            });
  }

  Store open() {
    return open(Duration.ofMinutes(10));
  }

  /** The commit with which the first node next begins an attempt succeeds, and seems to fail. */
  void loseTheAnswerOfTheNextAttempt() {
    losing.set(true);
  }

  private long firstNode() {
    return Long.parseLong(query("SELECT min(id) FROM node WHERE state = 0").get(0));
  }

  void endLeases() {
    query("UPDATE delivery SET leased_until = now() WHERE phase = 3");
    query("UPDATE notification SET leased_until = now()");
  }

  /** A connection that hears what the nodes tell each other. */
  Connection listen() throws SQLException {
    Connection connection = DriverManager.getConnection(SERVER.url(database));
    connection.createStatement().execute("LISTEN sip_push");
    return connection;
  }

  String url() {
    return SERVER.url(database);
  }

  List<String> query(String sql) {
    return SERVER.query(database, sql);
  }

  /** Takes the store from under a gateway, so that it records nothing more, and starts another. */
  void crash(GatewayFixture fixture) {
    fixture.store.close();
    endLeases();
    fixture.restart();
  }
}
