package io.sippush.internal.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.gateway.access.Crypto;
import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.gateway.model.RefusedException;
import io.sippush.internal.server.config.Config;
import java.net.InetAddress;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;

/**
 * Checks credentials. A hashed secret takes long to check until it has been right once, so logins
 * that are not known to be right may hold only so many threads, and never the network thread.
 */
public final class Gate {
  private static final int MAX_TRIALS = 32;
  private static final int MAX_FOLLOWERS = 256;

  private record Claimant(InetAddress source, String name) {}

  /** A check under way. Calls that bring the same secret meanwhile share its verdict. */
  private record Trial(byte[] digest, CompletableFuture<Initiator> verdict) {}

  private final Check check;
  private final Map<Claimant, Trial> trials = new HashMap<>();
  private final Semaphore followers = new Semaphore(MAX_FOLLOWERS);

  /** For each name, a digest of the secret that was last right. */
  private final Map<String, byte[]> proven = new ConcurrentHashMap<>();

  /** Gives the caller, or throws {@link RefusedException}. */
  @FunctionalInterface
  public interface Check {
    Initiator authenticate(String name, String secret, InetAddress source);
  }

  public Gate(Check check) {
    this.check = check;
  }

  boolean isQuick(Config.Login login) {
    return MessageDigest.isEqual(proven.get(login.name()), digest(login));
  }

  Initiator admit(Config.Login login, InetAddress source) {
    return isQuick(login) ? admitQuick(login, source) : prove(login, source);
  }

  /** For a login that {@link #isQuick}. */
  Initiator admitQuick(Config.Login login, InetAddress source) {
    try {
      return check.authenticate(login.name(), login.secret(), source);
    } catch (RefusedException e) {
      proven.remove(login.name()); // A reload has changed the secret, perhaps to a hashed one.
      throw e;
    }
  }

  private Initiator prove(Config.Login login, InetAddress source) {
    Claimant claimant = new Claimant(source, login.name());
    Trial ours = new Trial(digest(login), new CompletableFuture<>());
    Trial earlier;
    synchronized (trials) {
      if (trials.size() >= MAX_TRIALS && !trials.containsKey(claimant)) {
        throw busy();
      }
      earlier = trials.putIfAbsent(claimant, ours);
    }
    if (earlier != null) {
      return follow(earlier, ours.digest());
    }
    // Runs here; the future only keeps what the check gives or throws.
    ours.verdict()
        .completeAsync(
            () -> check.authenticate(login.name(), login.secret(), source), Runnable::run)
        .thenRun(() -> proven.put(login.name(), ours.digest()));
    synchronized (trials) {
      trials.remove(claimant);
    }
    return verdictOf(ours);
  }

  private Initiator follow(Trial trial, byte[] digest) {
    if (!MessageDigest.isEqual(trial.digest(), digest)) {
      throw Reason.RATE_LIMITED.retryAfter(
          Duration.ofSeconds(1),
          "Another secret from this address is being checked for this name.");
    }
    if (!followers.tryAcquire()) {
      throw busy();
    }
    try {
      return verdictOf(trial);
    } finally {
      followers.release();
    }
  }

  private static Initiator verdictOf(Trial trial) {
    try {
      return trial.verdict().join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof RefusedException refused ? refused : e;
    }
  }

  private static RefusedException busy() {
    return Reason.OVERLOADED.retryAfter(
        Duration.ofSeconds(1), "Too many logins are being checked.");
  }

  private static byte[] digest(Config.Login login) {
    return Crypto.sha256(login.secret());
  }

  /** HTTP Basic; or, on a route that takes any parameter, Kannel's two in the query. */
  static Config.Login loginOf(Call call, Route route) {
    String authorization = call.header("Authorization");
    if (authorization != null && authorization.regionMatches(true, 0, "Basic ", 0, 6)) {
      return basic(authorization.substring(6).strip());
    }
    if (route.parameters() == null) {
      Optional<String> name = call.query().get("username");
      Optional<String> secret = call.query().get("password");
      if (name.isPresent() && secret.isPresent()) {
        return new Config.Login(name.get(), secret.get());
      }
    }
    throw Reason.UNAUTHENTICATED.at("Authorization", "Give a name and a secret by HTTP Basic.");
  }

  private static Config.Login basic(String encoded) {
    String pair;
    try {
      pair = new String(Base64.getDecoder().decode(encoded), UTF_8);
    } catch (IllegalArgumentException e) {
      pair = "";
    }
    int colon = pair.indexOf(':');
    if (colon < 0) {
      throw Reason.UNAUTHENTICATED.at(
          "Authorization", "Basic credentials are NAME:SECRET in base64.");
    }
    return new Config.Login(pair.substring(0, colon), pair.substring(colon + 1));
  }
}
