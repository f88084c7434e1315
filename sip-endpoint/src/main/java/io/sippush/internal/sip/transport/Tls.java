package io.sippush.internal.sip.transport;

import io.netty.handler.ssl.SslHandler;
import java.net.InetSocketAddress;
import java.security.cert.CertificateParsingException;
import java.security.cert.X509Certificate;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;

/**
 * SIP over TLS 1.2 and 1.3, with forward secrecy and authenticated encryption only. A server must
 * show a certificate that the context trusts.
 *
 * @param trustedNames a peer whose certificate has one of these names is trusted at any address
 * @param mutual whether a client must show such a certificate too
 */
public record Tls(SSLContext context, Set<String> trustedNames, boolean mutual) {
  private static final Pattern MODERN =
      Pattern.compile("TLS_(ECDHE_\\w+_WITH_)?(AES_\\d+_GCM|CHACHA20_POLY1305)_SHA\\d+");

  /**
   * Requests wait for a handshake that we begin, so a silent one must soon make way for the next.
   */
  private static final int OUR_HANDSHAKE_MILLIS = 6000;

  private static final int DNS_NAME = 2;
  private static final int URI_NAME = 6;

  public Tls(SSLContext context, Set<String> trustedNames) {
    this(context, trustedNames, true);
  }

  SslHandler accepting(Executor handshakes) {
    SSLEngine engine = context.createSSLEngine();
    engine.setUseClientMode(false);
    return handler(engine, handshakes, parameters -> parameters.setNeedClientAuth(mutual));
  }

  SslHandler connectingTo(InetSocketAddress peer, Executor handshakes) {
    SSLEngine engine = context.createSSLEngine(peer.getHostString(), peer.getPort());
    engine.setUseClientMode(true);
    SslHandler handler =
        handler(
            engine,
            handshakes,
            parameters -> parameters.setEndpointIdentificationAlgorithm("HTTPS"));
    handler.setHandshakeTimeoutMillis(OUR_HANDSHAKE_MILLIS);
    return handler;
  }

  private static SslHandler handler(
      SSLEngine engine, Executor handshakes, Consumer<SSLParameters> role) {
    SSLParameters parameters = engine.getSSLParameters();
    parameters.setProtocols(new String[] {"TLSv1.3", "TLSv1.2"});
    parameters.setCipherSuites(
        Arrays.stream(parameters.getCipherSuites())
            .filter(MODERN.asMatchPredicate())
            .toArray(String[]::new));
    role.accept(parameters);
    engine.setSSLParameters(parameters);
    return new SslHandler(engine, handshakes);
  }

  /** Whether the peer's certificate has a trusted name (RFC 5922 7.1; wildcards never match). */
  boolean vouchesFor(SSLSession session) {
    try {
      Collection<List<?>> names =
          ((X509Certificate) session.getPeerCertificates()[0]).getSubjectAlternativeNames();
      return names != null
          && names.stream()
              .filter(name -> name.get(0).equals(DNS_NAME) || name.get(0).equals(URI_NAME))
              .map(
                  name ->
                      String.valueOf(name.get(1))
                          .toLowerCase(Locale.ROOT)
                          .replaceFirst("^sip:", ""))
              .anyMatch(trustedNames::contains);
    } catch (SSLPeerUnverifiedException | CertificateParsingException unproven) {
      return false;
    }
  }
}
