package io.sippush.internal.bearers.radius;

import java.net.InetSocketAddress;
import java.time.Duration;

/**
 * Where accounting comes in.
 *
 * @param lifetime how long an address counts after the last Start or Interim-Update
 */
public record RadiusSettings(InetSocketAddress listen, String secret, Duration lifetime) {
  /** Without the secret. */
  @Override
  public String toString() {
    return "RADIUS accounting on " + listen;
  }
}
