package io.sippush.internal.gateway;

import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.access.Initiators;
import io.sippush.internal.gateway.model.GatewayListener;
import io.sippush.internal.gateway.model.GatewaySettings;
import io.sippush.internal.gateway.notify.Notifier;
import io.sippush.internal.gateway.notify.ResultFormat;
import io.sippush.internal.gateway.store.Store;
import io.sippush.internal.gateway.store.postgres.ClusterSettings;
import io.sippush.internal.gateway.store.postgres.PostgresStore;
import io.sippush.internal.gateway.store.sqlite.SqliteStore;
import io.sippush.internal.http.GuardedHttpClient;
import io.sippush.internal.sip.SteadyClock;
import java.nio.file.Path;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Function;

/** What a {@link Gateway} is made of. */
public final class GatewayBuilder {
  final Path dataDir;
  final GuardedHttpClient http;
  final Map<String, ResultFormat> formats = new HashMap<>();
  final Initiators initiators = new Initiators();
  GatewaySettings settings = GatewaySettings.builder().build();
  Notifier.Limits notifierLimits = Notifier.Limits.USUAL;
  Clock clock = SteadyClock.SYSTEM;
  long seed = new SecureRandom().nextLong();
  GatewayListener listener = new GatewayListener() {};
  private Function<Path, Store> store =
      folder -> {
        Relocation.requireNotMoved(folder);
        return SqliteStore.open(folder);
      };

  GatewayBuilder(Path dataDir, GuardedHttpClient http) {
    this.dataDir = dataDir.toAbsolutePath();
    this.http = http;
  }

  public GatewayBuilder settings(GatewaySettings settings) {
    this.settings = settings;
    return this;
  }

  public GatewayBuilder initiators(Collection<Initiator> all) {
    initiators.replace(all);
    return this;
  }

  /** Adds a format for result notifications. The name is stored with each push that uses it. */
  public GatewayBuilder format(String name, ResultFormat format) {
    formats.put(name, format);
    return this;
  }

  public GatewayBuilder listener(GatewayListener listener) {
    this.listener = listener;
    return this;
  }

  public GatewayBuilder clock(Clock clock) {
    this.clock = clock;
    return this;
  }

  /** Fixes the jitter of retries. Ids and keys do not depend on it. */
  public GatewayBuilder seed(long seed) {
    this.seed = seed;
    return this;
  }

  /** Makes the gateway one node of a cluster. The data folder then holds no pushes. */
  public GatewayBuilder cluster(ClusterSettings cluster) {
    return store(
        folder -> {
          Relocation.requireNothingLeft(folder);
          return PostgresStore.open(cluster);
        });
  }

  /** Opens another store than SQLite, given the data folder. The gateway closes it. */
  public GatewayBuilder store(Function<Path, Store> opener) {
    store = opener;
    return this;
  }

  /**
   * Opens the store. Nothing is accepted or sent before {@link Gateway#start}.
   *
   * @throws StoreException with a line for the operator, if the folder is in use or unwritable, or
   *     its schema is newer than this server's
   */
  public Gateway open() {
    Store opened = store.apply(dataDir);
    try {
      return new Gateway(this, opened);
    } catch (RuntimeException e) {
      opened.close();
      throw e;
    }
  }
}
