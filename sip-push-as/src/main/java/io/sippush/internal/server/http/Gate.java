package io.sippush.internal.server.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.sippush.internal.gateway.access.Initiator;
import io.sippush.internal.gateway.model.Refusal.Reason;
import io.sippush.internal.server.config.Config;
import java.net.InetAddress;
import java.util.Base64;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Checks credentials. */
public final class Gate {
  private final Check check;

  /** Names whose secret has been right once. Until then a hashed one takes long to check. */
  private final Set<String> proven = ConcurrentHashMap.newKeySet();

  /** Gives the caller, or throws {@link RefusedException}. */
  @FunctionalInterface
  public interface Check {
    Initiator authenticate(String name, String secret, InetAddress source);
  }

  public Gate(Check check) {
    this.check = check;
  }

  boolean isQuick(Config.Login login) {
    return proven.contains(login.name());
  }

  Initiator admit(Config.Login login, InetAddress source) {
    Initiator caller = check.authenticate(login.name(), login.secret(), source);
    if (!isQuick(login)) {
      proven.add(login.name());
    }
    return caller;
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
