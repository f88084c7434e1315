package io.sippush.testcore.conformance;

import io.sippush.testcore.conformance.internal.Catalog;
import io.sippush.testcore.conformance.internal.Endpoint;
import io.sippush.testcore.conformance.internal.Settings;
import io.sippush.testcore.conformance.internal.Stage;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;

/**
 * Plays the SIP core and the opposite agent against one target, and judges the bytes that it sends.
 *
 * <pre>{@code
 * try (Conformance runner = Conformance.of(Role.SENDER).open();
 *     MySender sender = MySender.start(runner.coreUri())) {
 *   runner.run(sender.address(), Trigger.pap(sender.papUrl())).assertPassed();
 * }
 * }</pre>
 *
 * <p>A runner is good for one run, from one thread.
 */
public final class Conformance implements AutoCloseable {
  private final Settings settings;
  private final Stage stage;
  private boolean used;

  private Conformance(Settings settings) throws IOException {
    this.settings = settings;
    this.stage = Catalog.stage(settings);
  }

  public static Builder of(Role target) {
    return new Builder(target);
  }

  /** What to give the target, or the proxy before it, as its core. It answers from now on. */
  public String coreUri() {
    return stage.coreUri();
  }

  /**
   * Runs the selected cases against the target at an address such as {@code udp://192.0.2.4:5060}.
   * Hosts that the target names for content or MSRP are contacted only if they are at this address.
   */
  public Report run(String target, Trigger trigger) {
    return run(Optional.of(settings.reachable(Endpoint.parse(target))), trigger);
  }

  /** Runs them against a receiver, which is reached the way that its REGISTER came. */
  public Report run(Trigger trigger) {
    if (settings.role == Role.SENDER) {
      throw new IllegalArgumentException(
          "a sender's address is needed, such as udp://127.0.0.1:5070");
    }
    return run(Optional.empty(), trigger);
  }

  private Report run(Optional<Endpoint> target, Trigger trigger) {
    if (used) {
      throw new IllegalStateException("this runner has run; open another");
    }
    used = true;
    return new Report(stage.run(target, trigger));
  }

  /** Closes every socket and ends every thread. */
  @Override
  public void close() {
    stage.close();
  }

  /** Settings. All have defaults; a bad value is refused where it is set. */
  public static final class Builder {
    private final Settings settings;

    private Builder(Role role) {
      settings = new Settings(role);
    }

    /**
     * The {@code host:port} for UDP and TCP, which the target must reach. Default: a free loopback
     * port.
     */
    public Builder listen(String address) {
      settings.listen = Endpoint.listener(address);
      return this;
    }

    /**
     * Sends by way of a loose-routing proxy, which must pass the target's requests to the runner.
     */
    public Builder proxy(String address) {
      settings.proxy = Optional.of(Endpoint.parse(address));
      return this;
    }

    /**
     * Speaks TLS in place of UDP and TCP, with this certificate. The runner asks its clients for
     * none. A target that it connects to, at a {@code tls://} address, must show one that the
     * context trusts.
     */
    public Builder tls(SSLContext context) {
      settings.tls = Optional.of(context);
      return this;
    }

    /**
     * All that the target supports. Default: {@code PAGER}, {@code SESSION} and {@code OPTIONS}.
     */
    public Builder supports(Feature... features) {
      settings.features = Settings.features(List.of(features));
      return this;
    }

    /** The target's push resources: of a receiver, all of them. Default: {@code mms.ua}. */
    public Builder resources(String... ids) {
      settings.resources = Settings.resources(List.of(ids));
      return this;
    }

    /** A media type that the first resource takes. Default: {@code application/vnd.oma.push}. */
    public Builder contentType(String type) {
      settings.type = Settings.mediaType(type);
      return this;
    }

    /** The receiver's identity. Default: {@code sip:bob@example.test}. */
    public Builder user(String uri) {
      settings.user = Settings.identity(uri);
      return this;
    }

    /** The sender's identity. Default: {@code sip:psa@example.test}. */
    public Builder sender(String uri) {
      settings.sender = Settings.identity(uri);
      return this;
    }

    /** Challenges a receiver's REGISTER by MD5 Digest, with this password. */
    public Builder password(String password) {
      settings.password = Optional.of(password);
      return this;
    }

    /**
     * A second address of this machine, one that the target does not trust, for the cases of 9.1.
     */
    public Builder outsider(String host) {
      settings.outsider = Optional.of(Endpoint.host(host));
      return this;
    }

    /** Hosts besides its own at which a sender may offer content or MSRP. */
    public Builder mediaHosts(String... hosts) {
      settings.mediaHosts = Stream.of(hosts).map(Endpoint::host).toList();
      return this;
    }

    /**
     * Selects the cases whose ids match a pattern, in which {@code *} is any text. Default: all.
     */
    public Builder only(String... patterns) {
      settings.only = Catalog.matching(settings.role, List.of(patterns));
      return this;
    }

    /** Leaves out the cases whose ids match a pattern. */
    public Builder skip(String... patterns) {
      settings.skip = Catalog.matching(settings.role, List.of(patterns));
      return this;
    }

    /** How long the target has to react to a message. Default: 10 s. */
    public Builder timeout(Duration time) {
      settings.timeout = Settings.time(time);
      return this;
    }

    /** How long to wait for the first REGISTER, and after each {@link Action}. Default: 60 s. */
    public Builder patience(Duration time) {
      settings.patience = Settings.time(time);
      return this;
    }

    /** How long a silence must last to count as one. Default: 3 s. */
    public Builder silence(Duration time) {
      settings.silence = Settings.time(time);
      return this;
    }

    /** Hears, a line at a time, how to set the target up and what the runner is waiting for. */
    public Builder onProgress(Consumer<String> listener) {
      settings.progress = listener;
      return this;
    }

    /** The selected requirements, in the order in which they are tested. */
    public List<Requirement> list() {
      return Catalog.requirements(settings.role).stream().filter(settings::selects).toList();
    }

    /** Binds the runner's ports. */
    public Conformance open() throws IOException {
      if (list().isEmpty()) {
        throw new IllegalArgumentException("the filters leave no case to run");
      }
      settings.proxy.ifPresent(settings::reachable);
      return new Conformance(new Settings(settings));
    }
  }
}
