package io.sippush.testcore.conformance.internal;

import static io.sippush.testcore.conformance.Feature.OPTIONS;
import static io.sippush.testcore.conformance.Feature.PAGER;
import static io.sippush.testcore.conformance.Feature.SESSION;

import io.sippush.internal.sip.transport.Transport;
import io.sippush.testcore.conformance.Feature;
import io.sippush.testcore.conformance.Requirement;
import io.sippush.testcore.conformance.Role;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import javax.net.ssl.SSLContext;

/** What the tester has declared. */
public final class Settings {
  public final Role role;
  public InetSocketAddress listen = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
  public Optional<Endpoint> proxy = Optional.empty();
  public Set<Feature> features = Set.of(PAGER, SESSION, OPTIONS);
  public List<String> resources = List.of("mms.ua");
  public String type = "application/vnd.oma.push";
  public String user = "sip:bob@example.test";
  public String sender = "sip:psa@example.test";
  public Optional<SSLContext> tls = Optional.empty();
  public Optional<String> password = Optional.empty();
  public Optional<InetAddress> outsider = Optional.empty();
  public List<InetAddress> mediaHosts = List.of();
  public Set<String> only = Set.of();
  public Set<String> skip = Set.of();
  public Duration timeout = Duration.ofSeconds(10);
  public Duration patience = Duration.ofSeconds(60);
  public Duration silence = Duration.ofSeconds(3);
  public Consumer<String> progress = line -> {};

  public Settings(Role role) {
    this.role = role;
  }

  public Settings(Settings other) {
    role = other.role;
    listen = other.listen;
    proxy = other.proxy;
    features = other.features;
    resources = other.resources;
    type = other.type;
    user = other.user;
    sender = other.sender;
    tls = other.tls;
    password = other.password;
    outsider = other.outsider;
    mediaHosts = other.mediaHosts;
    only = other.only;
    skip = other.skip;
    timeout = other.timeout;
    patience = other.patience;
    silence = other.silence;
    progress = other.progress;
  }

  /** Refuses an address that the runner's port cannot talk to. */
  public Endpoint reachable(Endpoint peer) {
    if (tls.isPresent() != (peer.transport() == Transport.TLS)) {
      throw new IllegalArgumentException(
          tls.isPresent()
              ? "the runner has a certificate and speaks TLS alone, so "
                  + peer
                  + " must be a tls:// address"
              : peer + " needs a certificate for the runner");
    }
    return peer;
  }

  public boolean selects(Requirement requirement) {
    return selects(requirement.id());
  }

  boolean selects(String id) {
    return (only.isEmpty() || only.contains(id)) && !skip.contains(id);
  }

  boolean has(Feature feature) {
    return features.contains(feature);
  }

  /** The resource that pushes go to. */
  String resource() {
    return resources.get(0);
  }

  String domain() {
    return user.replaceFirst("^sips?:([^@]*@)?", "");
  }

  public static Set<Feature> features(List<Feature> features) {
    if (!features.contains(PAGER) && !features.contains(SESSION)) {
      throw new IllegalArgumentException(
          "Appendix F asks every agent for pager or session mode: declare one");
    }
    return Set.copyOf(features);
  }

  public static List<String> resources(List<String> ids) {
    if (ids.isEmpty()) {
      throw new IllegalArgumentException("at least one push resource is needed");
    }
    return ids.stream()
        .map(id -> checked(id.strip(), Tags.ID, "a push resource such as mms.ua"))
        .distinct()
        .toList();
  }

  public static String mediaType(String type) {
    return checked(type.strip(), "[\\w.+-]+/[\\w.+-]+", "a media type such as text/plain")
        .toLowerCase(Locale.ROOT);
  }

  public static String identity(String uri) {
    return checked(
        uri.strip(),
        "sips?:([\\w.+~%-]+@)?[\\w.:\\[\\]-]+",
        "an identity such as sip:bob@example.test");
  }

  public static Duration time(Duration time) {
    if (time.toMillis() < 1 || time.compareTo(Duration.ofHours(1)) > 0) {
      throw new IllegalArgumentException("a wait must be between 1 ms and 1 h");
    }
    return time;
  }

  private static String checked(String value, String form, String what) {
    if (!value.matches(form)) {
      throw new IllegalArgumentException('"' + Text.line(value) + "\" is not " + what);
    }
    return value;
  }
}
