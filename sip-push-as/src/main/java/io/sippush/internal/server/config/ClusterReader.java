package io.sippush.internal.server.config;

import io.sippush.internal.gateway.store.postgres.ClusterSettings;
import io.sippush.internal.gateway.store.postgres.DatabaseUrl;
import io.sippush.internal.server.text.Quantities;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.Optional;

/** Reads {@code database} and the {@code cluster} section. */
final class ClusterReader {
  private ClusterReader() {}

  static Optional<ClusterSettings> read(Section root, int sipPort) {
    Section cluster = root.section("cluster");
    Optional<String> node =
        cluster.get(
            "node",
            text ->
                ConfigReader.matching(
                    text, "[\\w.:-]{1,100}", "a name of letters, digits, dots, colons and dashes"));
    Duration lease =
        cluster.get("lease", ClusterReader::lease).orElse(ClusterSettings.DEFAULT_LEASE);
    if (root.has("cluster") && !root.has("database")) {
      root.refuse("cluster", "needs a database that the nodes share; set database");
    }
    return root.get("database", DatabaseUrl::parse)
        .map(
            url ->
                new ClusterSettings(url, node.orElseGet(() -> hostName() + ":" + sipPort), lease));
  }

  private static Duration lease(String text) {
    Duration time = Quantities.duration(text);
    if (time.toSeconds() < 3 || time.toMinutes() > 10) {
      throw new IllegalArgumentException("a lease is from 3 seconds to 10 minutes");
    }
    return time;
  }

  private static String hostName() {
    try {
      return InetAddress.getLocalHost().getHostName();
    } catch (UnknownHostException e) {
      return "node";
    }
  }
}
