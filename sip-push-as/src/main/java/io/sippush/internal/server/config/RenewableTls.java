package io.sippush.internal.server.config;

import java.security.KeyManagementException;
import java.security.KeyStore;
import java.security.SecureRandom;
import java.security.cert.X509Certificate;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLContextSpi;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLServerSocketFactory;
import javax.net.ssl.SSLSessionContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManager;

/**
 * What a {@code tls} section came to: a context whose certificates can change while it is in use.
 * The whole context is swapped, so that no session resumes under trust that has been withdrawn.
 */
public final class RenewableTls {
  /** Forward secrecy and authenticated encryption (RFC 9325 4.2). */
  private static final Predicate<String> MODERN =
      Pattern.compile("TLS_(ECDHE_(ECDSA|RSA)_WITH_)?(AES_\\d+_GCM|CHACHA20_POLY1305)_SHA\\d+")
          .asMatchPredicate();

  private record Material(SSLContext context, KeyStore.PrivateKeyEntry identity) {}

  private final SSLContext facade;
  private volatile Material current;

  RenewableTls(SSLContext context, KeyStore.PrivateKeyEntry identity) {
    current = new Material(context, identity);
    facade = new SSLContext(new Forwarder(), context.getProvider(), context.getProtocol()) {};
  }

  public SSLContext context() {
    return facade;
  }

  public KeyStore.PrivateKeyEntry identity() {
    return current.identity();
  }

  public X509Certificate certificate() {
    return (X509Certificate) identity().getCertificate();
  }

  /** New connections get the other's certificate and authorities. Open ones go on as they are. */
  public void renew(RenewableTls fresh) {
    current = fresh.current;
  }

  private static SSLParameters modern(SSLParameters parameters) {
    parameters.setProtocols(new String[] {"TLSv1.3", "TLSv1.2"});
    parameters.setCipherSuites(
        Stream.of(parameters.getCipherSuites()).filter(MODERN).toArray(String[]::new));
    return parameters;
  }

  private static SSLEngine modern(SSLEngine engine) {
    engine.setSSLParameters(modern(engine.getSSLParameters()));
    return engine;
  }

  private final class Forwarder extends SSLContextSpi {
    @Override
    protected void engineInit(KeyManager[] keys, TrustManager[] trust, SecureRandom random)
        throws KeyManagementException {
      throw new KeyManagementException("this context is set up from PEM files");
    }

    @Override
    protected SSLSocketFactory engineGetSocketFactory() {
      return current.context().getSocketFactory();
    }

    @Override
    protected SSLServerSocketFactory engineGetServerSocketFactory() {
      return current.context().getServerSocketFactory();
    }

    @Override
    protected SSLEngine engineCreateSSLEngine() {
      return modern(current.context().createSSLEngine());
    }

    @Override
    protected SSLEngine engineCreateSSLEngine(String host, int port) {
      return modern(current.context().createSSLEngine(host, port));
    }

    @Override
    protected SSLSessionContext engineGetServerSessionContext() {
      return current.context().getServerSessionContext();
    }

    @Override
    protected SSLSessionContext engineGetClientSessionContext() {
      return current.context().getClientSessionContext();
    }

    @Override
    protected SSLParameters engineGetDefaultSSLParameters() {
      return modern(current.context().getDefaultSSLParameters());
    }

    @Override
    protected SSLParameters engineGetSupportedSSLParameters() {
      return modern(current.context().getSupportedSSLParameters());
    }
  }
}
