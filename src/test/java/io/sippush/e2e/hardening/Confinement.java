package io.sippush.e2e.hardening;

import java.net.ConnectException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.security.Permission;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Keeps a fuzzed process off the network, whatever addresses its input names. The JDK asks here
 * before each look-up, connection and datagram, and all but those to our own sockets fail as they
 * would on a machine without a network. A JDK that has no security manager cannot run the fuzzer.
 */
@SuppressWarnings("removal")
final class Confinement extends SecurityManager {
  private static final Set<Integer> OURS = ConcurrentHashMap.newKeySet();

  static void install() {
    System.setSecurityManager(new Confinement());
  }

  /** Opens one port of 127.0.0.1. */
  static void allow(int port) {
    OURS.add(port);
  }

  @Override
  public void checkConnect(String host, int port) {
    if (!host.equals("127.0.0.1")) {
      Confinement.<RuntimeException>fail(new UnknownHostException("confined"));
    } else if (port > 0 && !OURS.contains(port)) {
      Confinement.<RuntimeException>fail(new ConnectException("confined"));
    }
  }

  @Override
  public void checkConnect(String host, int port, Object context) {
    checkConnect(host, port);
  }

  @Override
  public void checkMulticast(InetAddress group) {
    Confinement.<RuntimeException>fail(new ConnectException("confined"));
  }

  @Override
  public void checkPermission(Permission permission) {}

  @Override
  public void checkPermission(Permission permission, Object context) {}

  /** Every caller declares IOException, and a SecurityException would pass for a finding. */
  @SuppressWarnings("unchecked")
  private static <E extends Exception> void fail(Exception failure) throws E {
    throw (E) failure;
  }
}
